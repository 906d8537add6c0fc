// A penalised least-squares problem, |z - R b|^2 + floor + s b'Pb, as a function of s.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

namespace splines {

enum class Criterion : uint8_t { kGcv, kReml, kLeaveOneOut, kNone };

struct Trial {
  double s = 0;
  double df = 0;
  // Both leave out the floor, which would drown their last digits when n is large.
  double rss = 0;
  double penalisedRss = 0;
  double logDeterminant = 0;  // log |R'R + sP| - rank(P) log s, up to a constant.
  double leaveOneOut = 0;
};

struct SmootherShape {
  double nullity = 0;
  double rank = 0;  // df cannot exceed this.
  double floor = 0;
  double total = 0;  // The weighted sum of squares about the mean, floor included.
  // About where the first and the last penalised direction are shrunk by half.
  double smoothest = 1;
  double roughest = 1;
  bool jumps = false;          // Constraints make df jump as s moves.
  bool costly = false;         // A trial is slow enough that a coarser scan pays.
  bool serial = false;         // A trial is too quick to repay a second thread.
  bool givesBothSums = false;  // A trial has its penalisedRss under every criterion, and at any s.
};

class Smoother {
 public:
  virtual ~Smoother() = default;
  virtual SmootherShape shape() const = 0;
  // Fills in df, rss and whatever else the criterion needs.
  virtual void evaluate(std::vector<Trial>& trials, Criterion criterion) = 0;
};

}  // namespace splines
