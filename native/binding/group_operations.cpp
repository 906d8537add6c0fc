// Any operation over rows, once for each group.
#include "binding/model_fields.h"
#include "binding/operation.h"
#include "models/groups.h"

namespace splines {
namespace {

class GroupWork : public Work {
 public:
  explicit GroupWork(const Setting& settings)
      : options_{settings["column"].column(), settings["groups"].count(0, UINT32_MAX)} {
    const Operation& each = rowOperationNamed(settings["operation"]);
    require(each.prepare != prepare, "groups that are not within groups");
    if (!settings["knotCounts"].given()) {
      each_ = each.prepare(settings["settings"]);
      return;
    }
    require(settings["operation"].word() == "fitSmoothSpline", "knotCounts for smoothSpline alone");
    smoothSpline_ = readSmoothSplineOptions(settings["settings"]);
    for (const double count : settings["knotCounts"].array(options_.count)) {
      const Value held(count);
      knotCounts_.push_back(Setting(&held, "knotCounts").count(2, kMostExact));
    }
  }

  static std::unique_ptr<Work> prepare(const Setting& settings) {
    return std::make_unique<GroupWork>(settings);
  }

  Record run(const Call& call) const override {
    const auto fit = [&](size_t group, Table& rows, const Context& context) {
      if (each_) return each_->run({rows, context, nullptr});
      SmoothSplineOptions own = smoothSpline_;
      own.basis.knots = Knots{knotCounts_[group], {}};
      return writeSmoothSpline(fitSmoothSpline(own, rows, context));
    };
    const auto deliver = [&](std::vector<std::variant<Record, Failure>> outcomes) {
      List results;
      results.reserve(outcomes.size());
      for (auto& outcome : outcomes) {
        if (const Failure* failure = std::get_if<Failure>(&outcome)) {
          results.emplace_back(
              Record().set("code", failure->code()).set("message", failure->what()));
        } else {
          results.emplace_back(std::move(*std::get_if<Record>(&outcome)));
        }
      }
      Record batch;
      batch.set("results", std::move(results));
      call.caller->emit(std::move(batch));
    };
    fitGroups<Record>(options_, call.rows, call.context, fit, deliver);
    return {};
  }

 private:
  GroupOptions options_;
  std::unique_ptr<Work> each_;
  // In place of `each_`, when the caller's function has given each group its own count of knots.
  SmoothSplineOptions smoothSpline_{};
  std::vector<size_t> knotCounts_;
};

}  // namespace

Operations groupOperations() { return {{"fitGroups", true, GroupWork::prepare}}; }

}  // namespace splines
