// Preloaded, this gives glibc's threads the 128 KiB of stack that musl's get by default.
#include <pthread.h>

[[gnu::constructor]] static void shrinkStacks() {
  pthread_attr_t attributes;
  pthread_attr_init(&attributes);
  pthread_attr_setstacksize(&attributes, 128 << 10);
  pthread_setattr_default_np(&attributes);
}
