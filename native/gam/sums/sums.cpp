#include "gam/sums/sums.h"

#include <algorithm>
#include <numeric>

#include "gam/sums/curve_sums.h"

namespace splines::gam {
namespace {

// One value for each column of the table; empty for no row.
using Row = std::vector<double>;

class Summer {
 public:
  Summer(const Target& target, const SumOptions& options, size_t columns, Sums empty)
      : sums(std::move(empty)),
        target_(target),
        options_(options),
        columns_(columns),
        reader_(target),
        placement_(sums.plain.design()) {
    const LinearPredictor* about = options.about;
    if (about != nullptr && about->design.get() != &sums.plain.design())
      otherDesign_.emplace(*about);
  }

  void clear() {
    sums.clear();
    first_.clear();
    last_.clear();
  }

  void add(const Chunk& chunk) {
    if (target_.neighbours) join(rowOf(chunk, 0), rowOf(chunk, chunk.count - 1));
    const LossRows rows = weigh(chunk, sums.loss);
    const bool unweighted = target_.isLeastSquares() && !rows.priors && !rows.logScale;
    const double* repeats = target_.pooling ? chunk.columns[target_.pooling->count] : nullptr;
    sums.rows +=
        repeats ? std::accumulate(repeats, repeats + chunk.count, 0.0) : double(chunk.count);
    sums.plain.addPacked(placement_, unweighted ? nullptr : rows.weights, rows.responses);
    if (options_.columnSums && !unweighted) sums.plain.addColumnSums(placement_, repeats);
    if (target_.neighbours) addLagged(chunk);
    // The lagged sums are of the working responses, so the plain squares must be too.
    for (size_t i = 0; target_.neighbours && !target_.isLeastSquares() && i < chunk.count; ++i)
      sums.plain.addSquares(rows.responses[i] * (rows.responses[i] / rows.weights[i]));
    if (options_.earlierLoss != nullptr) {
      LossSums earlier = noLossSums();
      addLoss(*options_.earlierLoss, rows, earlier);
      sums.earlierObjective += earlier.objective;
    }
    if (!sums.scoreVariance) return;
    writeScoreWeights(rows, rows.weights);
    sums.scoreVariance->add(placement_, 0, rows.count, rows.weights, nullptr);
  }

  void merge(const Summer& later) {
    sums.merge(later.sums);
    if (!later.first_.empty()) join(later.first_, later.last_);
  }

  void finish() {
    sums.plain.unpack();
    if (first_.empty()) return;
    // The very first and last rows end a series too.
    placePair(first_, last_);
    for (size_t row = 0; row < 2; ++row) addEnd(row);
  }

  Sums sums;

 private:
  Row rowOf(const Chunk& chunk, size_t index) const {
    Row row(columns_);
    for (size_t k = 0; k < columns_; ++k) row[k] = chunk.columns[k] ? chunk.columns[k][index] : 0;
    return row;
  }

  LossRows weigh(const Chunk& chunk, LossSums& loss) {
    placement_.place(chunk);
    LossRows rows = reader_.read(chunk);
    if (otherDesign_) {
      rows.etas = otherDesign_->valuesAt(chunk);
    } else if (options_.about != nullptr) {
      placement_.predict(options_.about->raw, etas_.data);
      rows.etas = etas_.data;
    }
    rows.weights = weights_.data;
    rows.responses = responses_.data;
    addLoss(target_.loss, rows, loss);
    return rows;
  }

  Chunk placePair(const Row& first, const Row& second) {
    pair_.resize(2 * columns_);
    pairColumns_.resize(columns_);
    for (size_t k = 0; k < columns_; ++k) {
      pair_[2 * k] = first[k];
      pair_[2 * k + 1] = second[k];
      pairColumns_[k] = &pair_[2 * k];
    }
    const Chunk chunk{pairColumns_.data(), 2};
    LossSums unused = noLossSums();
    weigh(chunk, unused);
    return chunk;
  }

  // Takes in a later stretch of rows by its ends, and adds the seam between it and those before.
  void join(const Row& first, Row last) {
    if (first_.empty()) {
      first_ = first;
    } else {
      addLagged(placePair(last_, first));
    }
    last_ = std::move(last);
  }

  void addEnd(size_t row) {
    if (!sums.ends) return;
    sums.ends->add(placement_, row, 1, weights_.data + row, responses_.data + row);
    sums.ends->addSquares(responses_.data[row] * (responses_.data[row] / weights_.data[row]));
  }

  void addLagged(const Chunk& chunk) {
    if (!sums.lagged || !target_.neighbours) return;
    const std::optional<size_t> column = target_.neighbours->series;
    const double* series = column ? chunk.columns[*column] : nullptr;
    double* roots = etas_.data;
    RowValues z;
    for (size_t i = 0; i < chunk.count; ++i) z.data[i] = responses_.data[i] / weights_.data[i];
    for (size_t i = 0; i + 1 < chunk.count; ++i)
      roots[i] = std::sqrt(weights_.data[i] * weights_.data[i + 1]);
    sums.pairs += double(chunk.count - 1);
    for (size_t i = 0; series != nullptr && i + 1 < chunk.count; ++i) {
      if (series[i] == series[i + 1]) continue;
      roots[i] = 0;
      --sums.pairs;
      addEnd(i);
      addEnd(i + 1);
    }
    sums.lagged->addLagged(placement_, roots, z.data);
  }

  RowValues etas_;
  RowValues weights_;
  RowValues responses_;
  const Target& target_;
  const SumOptions& options_;
  size_t columns_;
  TargetRows reader_;
  Placement placement_;
  std::optional<Evaluator> otherDesign_;
  Row first_;
  Row last_;
  std::vector<double> pair_;
  std::vector<const double*> pairColumns_;
};

// Adds up what add(rows, sums) makes of each chunk.
template <class Add>
LossSums sumChunks(const Frame& frame, const Target& target, const LinearPredictor& fit, Add add) {
  struct Part {
    TargetRows reader;
    Evaluator fit;
    const Add& addRows;
    LossSums sums = noLossSums();
    RowValues unused{};

    void clear() { sums = noLossSums(); }
    void add(const Chunk& chunk) {
      LossRows rows = reader.read(chunk);
      rows.etas = fit.valuesAt(chunk);
      rows.weights = rows.responses = unused.data;
      addRows(rows, sums);
    }
  };
  LossSums total = noLossSums();
  frame.reduce(
      target.columnsWith({fit.design.get()}), 0,
      [&] {
        return std::unique_ptr<Part>(new Part{TargetRows(target), Evaluator(fit), add});
      },
      [&](const std::unique_ptr<Part>& part) { addLossSums(total, part->sums); });
  return total;
}

}  // namespace

Sums::Sums(const std::shared_ptr<const ProductLayout>& layout,
           const std::shared_ptr<const ProductLayout>& lagLayout, bool withScoreVariance)
    : plain(layout) {
  if (withScoreVariance) scoreVariance = std::make_shared<CrossProducts>(layout);
  if (!lagLayout) return;
  lagged.emplace(lagLayout);
  ends.emplace(layout);
}

void Sums::merge(const Sums& other) {
  plain.merge(other.plain);
  for (const auto member : {&Sums::lagged, &Sums::ends}) {
    const std::optional<CrossProducts>& more = other.*member;
    std::optional<CrossProducts>& own = this->*member;
    if (own && more) own->merge(*more);
  }
  if (scoreVariance) scoreVariance->merge(*other.scoreVariance);
  addLossSums(loss, other.loss);
  earlierObjective += other.earlierObjective;
  rows += other.rows;
  pairs += other.pairs;
}

void Sums::clear() {
  plain.clear();
  for (std::optional<CrossProducts>* products : {&lagged, &ends}) {
    if (*products) (*products)->clear();
  }
  if (scoreVariance) scoreVariance->clear();
  loss = noLossSums();
  earlierObjective = rows = pairs = 0;
}

Sums sumRows(const Frame& frame, const Target& target, const std::shared_ptr<const Design>& design,
             const SumOptions& options) {
  const auto layout = std::make_shared<const ProductLayout>(design);
  const auto lagLayout = target.neighbours
                             ? std::make_shared<const ProductLayout>(design, &*target.neighbours)
                             : nullptr;
  const std::vector<size_t> columns =
      target.columnsWith({design.get(), options.about ? options.about->design.get() : nullptr});
  const auto empty = [&] { return Sums(layout, lagLayout, options.scoreVariance); };
  const auto byPieces = [&] {
    Sums sums = empty();
    sumCurve(frame, columns, target, options, sums);
    return sums;
  };
  const auto byRows = [&] {
    // The first block's sums become the total, which spares a small fit a second set of tables.
    std::unique_ptr<Summer> total;
    frame.reduce(
        columns, layout->size() + (lagLayout ? layout->size() + lagLayout->size() : 0),
        [&] { return std::make_unique<Summer>(target, options, frame.columns(), empty()); },
        [&](std::unique_ptr<Summer>& part) {
          if (total) return total->merge(*part);
          total = std::move(part);
        });
    if (!total) return empty();
    total->finish();
    return std::move(total->sums);
  };
  Sums sums = suitsCurveSums(frame, target, *design) ? byPieces() : byRows();
  if (!target.neighbours || target.isLeastSquares())
    sums.plain.addSquares(sums.loss.explained + target.loss.family->unexplained(sums.loss));
  if (options.earlierLoss == nullptr) sums.earlierObjective = sums.loss.objective;
  return sums;
}

LossSums sumLoss(const Frame& frame, const Target& target, const LinearPredictor& fit) {
  return sumChunks(frame, target, fit,
                   [&](const LossRows& rows, LossSums& sums) { addLoss(target.loss, rows, sums); });
}

double sumSaturated(const Frame& frame, const Target& target, double dispersion) {
  const auto add = [&](const LossRows& rows, LossSums& sums) {
    sums.objective += target.loss.family->saturated(target.loss, rows, dispersion);
  };
  return sumChunks(frame, target, LinearPredictor::constant(0), add).objective;
}

}  // namespace splines::gam
