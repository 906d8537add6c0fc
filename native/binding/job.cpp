#include "binding/job.h"

#include <algorithm>
#include <condition_variable>
#include <mutex>
#include <optional>
#include <thread>
#include <utility>

#include "binding/columns.h"
#include "binding/convert.h"
#include "core/cpus.h"
#include "core/random.h"

namespace splines {
namespace {

uint64_t checksum(const double* values, size_t count) {
  constexpr size_t kChains = 4;
  uint64_t sums[kChains] = {};
  uint64_t weighted[kChains] = {};
  size_t i = 0;
  for (; i + kChains <= count; i += kChains) {
    for (size_t k = 0; k < kChains; ++k) {
      const uint64_t bits = bitsOf(values[i + k]);
      weighted[k] += sums[k] += bits ^ (bits >> 32);
    }
  }
  uint64_t total = 0;
  for (; i < count; ++i) total = scramble(total + bitsOf(values[i]));
  for (size_t k = 0; k < kChains; ++k) total = scramble(scramble(total + sums[k]) + weighted[k]);
  return total;
}

class Job : public RowSource, public Host {
 public:
  Job(RowOperation* operation, Record settings, RowShape shape, size_t threads)
      : operation_(operation),
        settings_(std::move(settings)),
        shape_(shape),
        capacity_(std::min(shape.count, kSliceRows)),
        context_(threads, this, &cancelled_) {}

  // ---- On the JavaScript thread.

  static void start(const std::shared_ptr<Job>& job, Napi::Env env,
                    const Napi::Function& listener) {
    // The channel owns the job, and is finalised only after the thread has let go of it.
    auto owner = std::make_unique<std::shared_ptr<Job>>(job);
    if (napi_create_threadsafe_function(env, listener, nullptr,
                                        Napi::String::New(env, "smoothsplines"), 0, 1, owner.get(),
                                        finalise, job.get(), deliver, &job->channel_) != napi_ok) {
      throw Napi::Error::New(env);
    }
    static_cast<void>(owner.release());
    try {
      job->thread_ = std::thread([self = job.get()] { self->run(); });
    } catch (...) {
      napi_release_threadsafe_function(job->channel_, napi_tsfn_release);
      throw std::bad_alloc();
    }
    // Hooks run last to first, so when a worker ends this one runs before the channel closes.
    job->hooked_ = napi_add_env_cleanup_hook(env, stopAtExit, job.get()) == napi_ok;
  }

  void cancel() {
    const std::lock_guard<std::mutex> guard(lock_);
    cancelled_ = true;
    answered_.notify_all();
  }

  // Answers 'read' with some or all of the rows asked for.
  void supply(const Columns& columns) {
    const std::lock_guard<std::mutex> guard(lock_);
    if (cancelled_) return;
    const RowShape& rows = columns.shape();
    require(request_ == Request::kRead && rows.count <= wanted_ - filled_ &&
                rows.dimensions == shape_.dimensions && rows.weighted == shape_.weighted &&
                rows.grouped == shape_.grouped,
            "the rows that were asked for");
    columns.widen(0, rows.count, buffer_.data() + filled_, capacity_);
    filled_ += rows.count;
    if (filled_ == wanted_) answer();
  }

  // Answers 'part'.
  void resume() {
    const std::lock_guard<std::mutex> guard(lock_);
    if (request_ == Request::kPart) answer();
  }

  // ---- On the job's thread.

  RowShape shape() const override { return shape_; }

  void forEachSlice(const std::function<void(const Slice&)>& visit) override {
    const size_t columns = columnsIn(shape_);
    // Zeroed, so that it is not the event loop that waits for fresh pages.
    if (buffer_.empty()) buffer_ = Array(hugeZeros<double>(capacity_ * columns));
    for (size_t first = 0, index = 0; first < shape_.count; first += kSliceRows, ++index) {
      const size_t count = std::min(kSliceRows, shape_.count - first);
      // A source of one slice is read once, whatever the number of passes.
      if (shape_.count > kSliceRows || checksums_.empty()) read(first, count, columns, index);
      visit(sliceIn(buffer_.data(), capacity_, shape_, count, first));
    }
  }

  Array allocate(size_t size) override {
    ask(Request::kAllocate, [&] { wanted_ = size; });
    if (allocated_.size() != size) throw std::bad_alloc();
    return std::exchange(allocated_, Array());
  }

  void emit(const Record& part) override {
    const Record hosted = intoHostMemory(part);
    ask(Request::kPart, [&] { outcome_ = hosted; });
  }

 private:
  enum class Request : uint8_t { kNone, kRead, kAllocate, kPart, kDone };

  void run() {
    lowerThreadPriority();
    Record result;
    std::optional<Failure> failure;
    try {
      const CpuShare share;
      result = intoHostMemory(operation_(settings_, *this, context_));
    } catch (...) {
      failure = currentFailure();
    }
    {
      const std::lock_guard<std::mutex> guard(lock_);
      outcome_ = std::move(result);
      failure_ = failure;
      buffer_ = Array();
      request_ = Request::kDone;
    }
    if (napi_call_threadsafe_function(channel_, nullptr, napi_tsfn_nonblocking) != napi_closing) {
      napi_release_threadsafe_function(channel_, napi_tsfn_release);
    }
  }

  // Large arrays are copied here, so that the event loop does not have to.
  Record intoHostMemory(const Record& record) {
    Record moved = record;
    for (const auto& [name, value] : record.fields()) {
      const auto* array = std::get_if<Array>(&value);
      if (array != nullptr && array->hostSlot() == Array::kNotHosted && array->size() > (1 << 16)) {
        const Array hosted = allocate(array->size());
        std::copy(array->begin(), array->end(), hosted.begin());
        moved.set(name, hosted);
      } else if (const auto* list = std::get_if<std::vector<Record>>(&value)) {
        std::vector<Record> items;
        items.reserve(list->size());
        for (const Record& item : *list) items.push_back(intoHostMemory(item));
        moved.set(name, std::move(items));
      }
    }
    return moved;
  }

  // Passes that saw different rows would combine into a curve that fits neither.
  void read(size_t first, size_t count, size_t columns, size_t index) {
    ask(Request::kRead, [&] {
      first_ = first;
      wanted_ = count;
      filled_ = 0;
    });
    uint64_t sum = 0;
    for (size_t k = 0; k < columns; ++k) {
      sum = scramble(sum + checksum(&buffer_[k * capacity_], count));
    }
    if (index == checksums_.size()) checksums_.push_back(sum);
    if (checksums_[index] != sum) {
      throw Failure("INPUT_CHANGED", "the input must not change while it is being fitted; rows " +
                                         text(first) + " to " + text(first + count - 1) + " did");
    }
  }

  template <class Prepare>
  void ask(Request request, Prepare prepare) {
    {
      const std::lock_guard<std::mutex> guard(lock_);
      context_.checkpoint();
      prepare();
      request_ = request;
    }
    if (napi_call_threadsafe_function(channel_, nullptr, napi_tsfn_nonblocking) != napi_ok)
      cancel();
    std::unique_lock<std::mutex> guard(lock_);
    answered_.wait(guard, [&] { return request_ == Request::kNone || cancelled_; });
    context_.checkpoint();
  }

  // ---- On the JavaScript thread again.

  void answer() {
    request_ = Request::kNone;
    answered_.notify_all();
  }

  // The listener's arguments for the open request, if it needs to hear of it.
  std::vector<napi_value> describe(Napi::Env env) {
    const std::lock_guard<std::mutex> guard(lock_);
    const auto word = [&](const char* name) { return Napi::String::New(env, name); };
    if (request_ == Request::kDone) {
      request_ = Request::kNone;
      if (failure_) return {word("error"), toError(env, *failure_).Value()};
      return {word("done"), results_.toObject(env, outcome_)};
    }
    if (cancelled_) return {};
    if (request_ == Request::kRead) {
      const Record span = Record().set("first", double(first_)).set("count", double(wanted_));
      return {word("read"), results_.toObject(env, span)};
    }
    if (request_ == Request::kPart) return {word("part"), results_.toObject(env, outcome_)};
    if (request_ == Request::kAllocate) {
      allocated_ = results_.allocate(env, wanted_);
      answer();
    }
    return {};
  }

  static void deliver(napi_env raw, napi_value listener, void* context, void* /*data*/) {
    if (raw == nullptr) return;
    const Napi::Env env(raw);
    auto* job = static_cast<Job*>(context);
    try {
      std::vector<napi_value> arguments;
      try {
        arguments = job->describe(env);
      } catch (...) {
        job->cancel();
        arguments = {Napi::String::New(env, "error"), toError(env, currentFailure()).Value()};
      }
      if (!arguments.empty()) Napi::Function(env, listener).Call(arguments);
    } catch (...) {
      // The listener threw, or the worker is ending and can run no more JavaScript.
      job->cancel();
    }
  }

  void stop() {
    cancel();
    if (thread_.joinable()) thread_.join();
    results_.release();
  }

  static void stopAtExit(void* context) {
    auto* job = static_cast<Job*>(context);
    job->hooked_ = false;
    job->stop();
  }

  static void finalise(napi_env env, void* data, void* /*hint*/) {
    const std::unique_ptr<std::shared_ptr<Job>> owner(static_cast<std::shared_ptr<Job>*>(data));
    Job& job = **owner;
    if (job.hooked_) napi_remove_env_cleanup_hook(env, stopAtExit, &job);
    job.stop();
  }

  RowOperation* operation_;
  Record settings_;
  RowShape shape_;
  size_t capacity_;
  std::atomic<bool> cancelled_{false};
  Context context_;
  std::vector<uint64_t> checksums_;

  std::thread thread_;
  napi_threadsafe_function channel_ = nullptr;
  bool hooked_ = false;
  Results results_;

  std::mutex lock_;
  std::condition_variable answered_;
  Request request_ = Request::kNone;
  size_t first_ = 0;
  size_t wanted_ = 0;
  size_t filled_ = 0;
  Array buffer_;
  Array allocated_;
  Record outcome_;
  std::optional<Failure> failure_;
};

}  // namespace

Napi::Value startJob(Napi::Env env, RowOperation* operation, Record settings, RowShape shape,
                     size_t threads, const Napi::Function& listener) {
  const auto job = std::make_shared<Job>(operation, std::move(settings), shape, threads);
  Napi::Object handle = Napi::Object::New(env);
  const auto method = [&](const char* name, auto body) {
    handle.Set(name, Napi::Function::New(
                         env, [weak = std::weak_ptr(job), body](const Napi::CallbackInfo& info) {
                           return guarded(info.Env(), [&] {
                             if (const std::shared_ptr<Job> live = weak.lock())
                               body(*live, info[0]);
                             return info.Env().Undefined();
                           });
                         }));
  };
  method("supply", [](Job& live, const Napi::Value& columns) {
    live.supply(Columns(Columns::fetch(columns)));
  });
  method("resume", [](Job& live, const Napi::Value&) { live.resume(); });
  method("cancel", [](Job& live, const Napi::Value&) { live.cancel(); });
  Job::start(job, env, listener);
  return handle;
}

}  // namespace splines
