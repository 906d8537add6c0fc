// The addon's exports. binding.d.ts types them.
#include <napi.h>

#include "binding/columns.h"
#include "binding/convert.h"
#include "binding/job.h"
#include "core/cpus.h"
#include "core/limits.h"
#include "evaluate/curve_table.h"
#include "models/operations.h"

namespace splines {
namespace {

constexpr size_t kMostThreads = 1024;

constexpr std::pair<const char*, RowOperation*> kRowOperations[] = {
    {"fitBigSpline", fitBigSpline},
    {"fitSmoothSpline", fitSmoothSpline},
    {"fitBigTps", fitBigTps},
    {"fitOrdSpline", fitOrdSpline},
    {"fitGroups", fitGroups},
    {"sumBigSpline", sumBigSpline},
    {"sumSmoothSpline", sumSmoothSpline},
    {"sumBigTps", sumBigTps},
    {"sumOrdSpline", sumOrdSpline},
};

constexpr std::pair<const char*, Operation*> kOperations[] = {
    {"mergeSums", mergeSums},
    {"solveBigSpline", solveBigSpline},
    {"solveSmoothSpline", solveSmoothSpline},
    {"solveBigTps", solveBigTps},
    {"solveOrdSpline", solveOrdSpline},
    {"basisPoly", basisPoly},
    {"penaltyPoly", penaltyPoly},
    {"defaultKnotCount", defaultKnotCount},
    {"denseTable", denseTable},
    {"denseDesign", denseDesign},
    {"denseBand", denseBand},
    {"curveValues", curveValues},
    {"surfaceValues", surfaceValues},
    {"chainTable", chainTable},
    {"chainDesign", chainDesign},
    {"chainBand", chainBand},
    {"chainCoefficients", chainCoefficients},
    {"chainCovarianceRoot", chainCovarianceRoot},
    {"chainPenalty", chainPenalty},
};

size_t threadsIn(const Record& settings) {
  const size_t cpus = allowedCpus();
  return settings.has("threads") ? std::min(cpus, settings.count("threads", 1, size_t{1} << 53))
                                 : cpus;
}

// A call on the JavaScript thread. Parts are held back until it ends: while native code reads the
// caller's arrays in place, no JavaScript may run.
class BlockingCall : public Host {
 public:
  explicit BlockingCall(Napi::Env env) : env_(env) {}

  Array allocate(size_t size) override { return results_.allocate(env_, size); }
  void emit(const Record& part) override { parts_.push_back(results_.toObject(env_, part)); }

  template <class Body>
  Napi::Value run(const Record& settings, Body body) {
    const CpuShare share;
    const Context context(threadsIn(settings), this, nullptr);
    Napi::Object result = results_.toObject(env_, body(context));
    if (parts_.empty()) return result;
    Napi::Array parts = Napi::Array::New(env_, parts_.size());
    for (uint32_t i = 0; i < parts_.size(); ++i) parts.Set(i, parts_[i]);
    result.Set("parts", parts);
    return result;
  }

 private:
  Napi::Env env_;
  Results results_;
  std::vector<Napi::Object> parts_;
};

Napi::Value runOnRows(RowOperation* operation, const Napi::CallbackInfo& info) {
  const PendingRecord pendingSettings(info[0]);
  const Columns::Values pendingColumns = Columns::fetch(info[1]);
  const Record settings = pendingSettings.take(false);
  const Columns columns(pendingColumns);
  return BlockingCall(info.Env()).run(settings, [&](const Context& context) {
    CallerRows rows(columns);
    return operation(settings, rows, context);
  });
}

Napi::Value run(Operation* operation, const Napi::CallbackInfo& info) {
  const Record settings = PendingRecord(info[0]).take(false);
  return BlockingCall(info.Env()).run(settings, [&](const Context& context) {
    return operation(settings, context);
  });
}

Napi::Value start(const Napi::CallbackInfo& info) {
  require(info[0].IsString() && info[3].IsFunction(), "an operation's name and a listener");
  const std::string wanted = info[0].As<Napi::String>();
  const Record settings = PendingRecord(info[1]).take(true);
  const Record rows = PendingRecord(info[2]).take(true);
  const RowShape shape{rows.count("count", 0, size_t{1} << 40),
                       rows.count("dimensions", 1, simd::kMaxDimensions), rows.flag("weighted"),
                       rows.flag("grouped")};
  for (const auto& [name, operation] : kRowOperations) {
    if (wanted != name) continue;
    return startJob(info.Env(), operation, settings, shape, threadsIn(settings),
                    info[3].As<Napi::Function>());
  }
  throw Failure("BINDING", "the native binding has no operation " + wanted);
}

Record configure(const Record& settings, const Context& /*context*/) {
  if (settings.has("simd")) simd::capInstructionSet(settings.word("simd").c_str());
  if (settings.has("cpus")) overrideAllowedCpus(settings.count("cpus", 0, kMostThreads));
  Record info;
  info.set("simd", simd::kernels().name).set("threads", double(allowedCpus()));
  info.set("openmp", usesOpenMp() ? 1.0 : 0.0);
  if (settings.has("cgroupRoot"))
    info.set("quota", double(cgroupQuota(settings.word("cgroupRoot"))));
  return info;
}

Record allocate(const Record& settings, const Context& context) {
  const Array zeros = context.result(settings.count("size", 0, size_t{1} << 40));
  // The first touch of a page is what costs, so the threads share it.
  context.parallelSpans(zeros.size(), size_t{1} << 19, [&](size_t first, size_t last) {
    for (size_t i = first; i < last; i += zeros.hostSlot() == Array::kNotHosted ? 1 : 512)
      zeros[i] = 0;
  });
  return Record().set("data", zeros);
}

Napi::Value valueAt(const Napi::CallbackInfo& info) {
  require(info[2].IsNumber() && info[3].IsNumber(), "a period and an x");
  return Napi::Number::New(info.Env(), curveValue(viewOf(info[0]), viewOf(info[1]),
                                                  info[2].As<Napi::Number>().DoubleValue(),
                                                  info[3].As<Napi::Number>().DoubleValue()));
}

Record describeLimits() {
  Record record;
  record.set("denseKnots", double(limits::kDenseKnots));
  record.set("bandedKnots", double(limits::kBandedKnots));
  record.set("monotoneKnots", double(limits::kMonotoneKnots));
  record.set("accumulatorKnots", double(limits::kAccumulatorKnots));
  record.set("cells", double(limits::kCells));
  record.set("matrixEntries", double(limits::kMatrixEntries));
  record.set("groups", double(limits::kGroups));
  record.set("lambdas", double(limits::kLambdas));
  record.set("draws", double(limits::kDraws));
  return record.set("savedCharacters", double(limits::kSavedCharacters));
}

Napi::Object initialise(Napi::Env env, Napi::Object exports) {
  initialiseConversions(env);
  const auto add = [&](const char* name, auto body) {
    const auto call = [body](const Napi::CallbackInfo& info) {
      return guarded(info.Env(), [&] { return body(info); });
    };
    exports.Set(name, Napi::Function::New(env, call, name));
  };
  for (const auto& entry : kRowOperations) {
    add(entry.first,
        [entry](const Napi::CallbackInfo& info) { return runOnRows(entry.second, info); });
  }
  for (const auto& entry : kOperations) {
    add(entry.first, [entry](const Napi::CallbackInfo& info) { return run(entry.second, info); });
  }
  add("configure", [](const Napi::CallbackInfo& info) { return run(configure, info); });
  add("start", start);
  add("allocate", [](const Napi::CallbackInfo& info) { return run(allocate, info); });
  add("curveValue", valueAt);
  exports.Set("limits", Results().toObject(env, describeLimits()));
  return exports;
}

}  // namespace
}  // namespace splines

using splines::initialise;
NODE_API_MODULE(smoothsplines, initialise)
