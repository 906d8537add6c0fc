// An addon for the soak. It exports a function that gives the bytes which glibc's malloc has handed
// out and not got back. Unlike the size of the process, that shows a leak of a few bytes a fit.
#include <malloc.h>
#include <node_api.h>

static napi_value bytesInUse(napi_env env, napi_callback_info) {
#if __GLIBC_PREREQ(2, 33)
  const auto heap = mallinfo2();
#else
  const auto heap = mallinfo();
#endif
  napi_value bytes;
  napi_create_double(env, static_cast<double>(heap.uordblks + heap.hblkhd), &bytes);
  return bytes;
}

NAPI_MODULE_INIT() {
  napi_create_function(env, nullptr, 0, bytesInUse, nullptr, &exports);
  return exports;
}
