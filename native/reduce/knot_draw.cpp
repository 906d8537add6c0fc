#include "reduce/knot_draw.h"

#include <mutex>

#include "core/random.h"

namespace splines {
namespace {

// The relative error of a target: a few roundings.
constexpr double kTargetError = 4e-15;

class Draw {
 public:
  Draw(double min, double max, size_t count, double seed)
      : min_(min),
        scale_(double(count - 1) / (max - min)),
        slack_(kTargetError * (std::abs(min) + std::abs(max))),
        bins_(count),
        targets_(std::max<size_t>(count, 32)),
        below_(targets_.size(), -HUGE_VAL),
        above_(targets_.size(), HUGE_VAL) {
    // With 30 bits each, every instruction set computes phase + k stride exactly.
    Random random(seed);
    phase_ = std::floor(random.uniform() * 0x1p30) / 0x1p30;
    stride_ = std::floor(random.uniform() * 0x1p30) / 0x1p30;
    for (size_t bin = 0; bin < count; ++bin) {
      const double turn = phase_ + double(bin) * stride_;
      const double target = min + (double(bin) + (turn - std::nearbyint(turn)) / 2) / scale_;
      targets_[bin] = std::clamp(target, min, max);
    }
  }

  void consider(const double* x, size_t count) {
    simd::kernels().narrowWindows(x, count,
                                  {min_, scale_, bins_, targets_.data(), below_.data(),
                                   above_.data(), phase_, stride_, (radius_ + slack_) * scale_});
  }

  void merge(const Draw& other) {
    radius_ = 0;
    for (size_t bin = 0; bin < bins_; ++bin) {
      below_[bin] = std::max(below_[bin], other.below_[bin]);
      above_[bin] = std::min(above_[bin], other.above_[bin]);
      radius_ =
          std::max(radius_, std::min(targets_[bin] - below_[bin], above_[bin] - targets_[bin]));
    }
  }

  std::vector<double> knots() const {
    std::vector<double> chosen;
    for (size_t bin = 0; bin < bins_; ++bin) {
      const bool lower = targets_[bin] - below_[bin] <= above_[bin] - targets_[bin];
      const double knot = lower ? below_[bin] : above_[bin];
      // Adding 0 turns -0 into 0, whichever came first.
      if (std::isfinite(knot)) chosen.push_back(knot + 0.0);
    }
    return chosen;
  }

 private:
  double min_;
  double scale_;
  double slack_;  // Covers the rounding of a target.
  size_t bins_;
  double phase_ = 0;
  double stride_ = 0;
  double radius_ = HUGE_VAL;
  std::vector<double> targets_;
  std::vector<double> below_;
  std::vector<double> above_;
};

}  // namespace

std::vector<double> drawKnots(RowReader& reader, double min, double max, size_t count,
                              double seed) {
  // A nearest point does not depend on the order of the rows, so blocks may share what they have
  // found.
  Draw shared(min, max, count, seed);
  std::mutex lock;
  const auto drawInBlock = [&](Block& block) {
    std::unique_lock<std::mutex> guard(lock);
    Draw own = shared;
    guard.unlock();
    block.forChunks([&](const Rows& chunk) { own.consider(chunk.x[0], chunk.count); });
    guard.lock();
    shared.merge(own);
    return true;
  };
  reader.reduce(RowReader::kScan, drawInBlock, [](bool) {});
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
  reserveHuge(indices, count);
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
