#include "reduce/knot_draw.h"

#include <mutex>

#include "core/random.h"

namespace splines {
namespace {

// The nearest x seen so far in each bin.
class Draw {
 public:
  Draw(double min, double max, size_t count, double seed)
      : min_(min), scale_(double(count - 1) / (max - min)), targets_(count), best_(count) {
    Random random(seed);
    phase_ = random.uniform();
    turn_ = random.uniform();
    for (size_t bin = 0; bin < count; ++bin) {
      const double angle = double(bin) * turn_ + (phase_ - 0.5);
      targets_[bin] = double(bin) + (angle - std::nearbyint(angle)) * 0.5;
    }
  }

  void consider(const double* x, size_t count) {
    // Once every bin has a close x, a vector test rules out nearly every run of rows.
    constexpr size_t kRun = 256;
    for (size_t first = 0; first < count; first += kRun) {
      const size_t size = std::min(kRun, count - first);
      const simd::ColumnScan run =
          simd::kernels().nearestToTargets(x + first, size, min_, scale_, phase_, turn_);
      if (run.sum > bound(binOf(run.min), binOf(run.max)) + 1e-11) continue;
      for (size_t i = first; i < first + size; ++i) {
        const double v = (x[i] - min_) * scale_;
        const size_t bin = binOf(v);
        offer(bin, {std::abs(v - targets_[bin]), x[i]});
      }
      worst_ = NAN;
    }
  }

  void merge(const Draw& other) {
    for (size_t bin = 0; bin < best_.size(); ++bin) offer(bin, other.best_[bin]);
    worst_ = NAN;
  }

  std::vector<double> knots() const {
    std::vector<double> chosen;
    for (const Candidate& candidate : best_) {
      if (candidate.distance < HUGE_VAL) chosen.push_back(candidate.x);
    }
    return chosen;
  }

 private:
  struct Candidate {
    double distance = HUGE_VAL;
    double x = 0;
  };

  size_t binOf(double v) const {
    const double bin = (v + 0x1.8p52) - 0x1.8p52;
    return size_t(int64_t(bin > 0 ? std::min(bin, double(best_.size() - 1)) : 0));
  }

  void offer(size_t bin, const Candidate& candidate) {
    Candidate& best = best_[bin];
    if (candidate.distance > best.distance) return;
    if (candidate.distance < best.distance || candidate.x < best.x) best = candidate;
  }

  // The largest distance that could still win in one of these bins.
  double bound(size_t low, size_t high) {
    const bool all = low == 0 && high + 1 == best_.size();
    if (all && !std::isnan(worst_)) return worst_;
    double worst = 0;
    for (size_t bin = low; bin <= high; ++bin) worst = std::max(worst, best_[bin].distance);
    if (all) worst_ = worst;
    return worst;
  }

  double min_;
  double scale_;
  double phase_ = 0;
  double turn_ = 0;
  double worst_ = NAN;
  std::vector<double> targets_;
  std::vector<Candidate> best_;
};

}  // namespace

std::vector<double> drawKnots(RowReader& reader, double min, double max, size_t count,
                              double seed) {
  // A minimum does not depend on the order of its terms, so blocks may share what they have found.
  Draw shared(min, max, count, seed);
  std::mutex lock;
  const auto drawInBlock = [&](Block& block) {
    std::unique_lock<std::mutex> guard(lock);
    Draw own = shared;
    guard.unlock();
    block.forChunks([&](const Rows& chunk, const Rows&) { own.consider(chunk.x[0], chunk.count); });
    guard.lock();
    shared.merge(own);
    return true;
  };
  reader.reduce(RowReader::kBlockRows, 0, drawInBlock, [](bool) {});
  return shared.knots();
}

std::vector<double> drawKnots(const std::vector<double>& x, double min, double max, size_t count,
                              double seed) {
  Draw draw(min, max, count, seed);
  draw.consider(x.data(), x.size());
  return draw.knots();
}

std::vector<size_t> spacedIndices(size_t size, size_t count) {
  count = std::min(count, size);
  std::vector<size_t> indices;
  const double step = count > 1 ? double(size - 1) / double(count - 1) : 0;
  for (size_t i = 0; i < count; ++i) {
    // Counted from 1, as R counts, because the rounding of the sum can move the floor.
    const size_t index = i + 1 == count ? size - 1 : size_t(1 + double(i) * step) - 1;
    if (indices.empty() || index > indices.back()) indices.push_back(index);
  }
  return indices;
}

std::vector<double> evenKnots(double min, double max, size_t count) {
  std::vector<double> knots(count, max);
  for (size_t i = 0; i + 1 < count; ++i) {
    knots[i] = min + (max - min) * (double(i) / double(count - 1));
  }
  return knots;
}

}  // namespace splines
