// Between JavaScript values and Records.
#pragma once

#include <napi.h>

#include <deque>

#include "core/failure.h"
#include "core/record.h"

namespace splines {

// The memory of a Float64Array, valid until JavaScript next runs.
Array viewOf(const Napi::Value& value);

// Reads in two steps. Getters can run any code, such as detaching a buffer, so every property is
// fetched first, and pointers are taken only when no more JavaScript will run.
class PendingRecord {
 public:
  explicit PendingRecord(const Napi::Value& object, int depth = 0);
  // With `copy`, the result owns its arrays.
  Record take(bool copy) const;

 private:
  Record plain_;
  std::vector<std::pair<std::string, Napi::Value>> arrays_;
  std::vector<std::pair<std::string, std::vector<PendingRecord>>> lists_;
};

// Makes the Float64Arrays of one call's results, and keeps those that native code is filling.
class Results {
 public:
  Array allocate(Napi::Env env, size_t size);
  Napi::Object toObject(Napi::Env env, const Record& record);
  void release() { hosted_.clear(); }

 private:
  std::deque<Napi::Reference<Napi::Float64Array>> hosted_;
};

// Per-environment state, so that the addon works in any number of workers.
void initialiseConversions(Napi::Env env);

Napi::Error toError(Napi::Env env, const Failure& failure);

// Turns whatever `body` throws into a JavaScript exception.
template <class Body>
Napi::Value guarded(Napi::Env env, Body body) {
  try {
    return body();
  } catch (const Napi::Error&) {
    throw;
  } catch (...) {
    throw toError(env, currentFailure());
  }
}

}  // namespace splines
