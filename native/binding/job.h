// Runs an operation on a thread of its own, so that it takes nothing from libuv's pool.
//
// The thread never touches the caller's arrays, which may be transferred, resized or rewritten at
// any moment. It asks JavaScript for a slice at a time, and works on a copy.
#pragma once

#include <napi.h>

#include "models/operations.h"

namespace splines {

// See Job and JobListener in binding.d.ts.
Napi::Value startJob(Napi::Env env, RowOperation* operation, Record settings, RowShape shape,
                     size_t threads, const Napi::Function& listener);

}  // namespace splines
