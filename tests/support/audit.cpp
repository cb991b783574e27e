#include "support/audit.h"

#include <dlfcn.h>
#include <pthread.h>

#include <atomic>
#include <cstddef>

#include "dsp/render_thread_pool.h"

namespace {

thread_local int* audited = nullptr;
std::atomic<int> helper_faults = 0;  // since the program began

void note_fault() {
  if (audited != nullptr) ++*audited;
  if (weft::RenderThreadPool::on_helper_thread()) helper_faults.fetch_add(1, std::memory_order_relaxed);
}

}  // namespace

// NOLINTBEGIN(clang-diagnostic-reserved-*,readability-*): the names are the C library's
#ifdef __SANITIZE_ADDRESS__
extern "C" int __sanitizer_install_malloc_and_free_hooks(void (*)(const volatile void*, size_t),
                                                         void (*)(const volatile void*));
static const int hooked = __sanitizer_install_malloc_and_free_hooks(
    [](const volatile void*, size_t) { note_fault(); }, [](const volatile void*) { note_fault(); });
#else
extern "C" {
void* __libc_malloc(size_t);
void* __libc_calloc(size_t, size_t);
void* __libc_realloc(void*, size_t);
void* __libc_memalign(size_t, size_t);
void __libc_free(void*);

void* malloc(size_t size) noexcept { return note_fault(), __libc_malloc(size); }
void* calloc(size_t count, size_t size) noexcept { return note_fault(), __libc_calloc(count, size); }
void* realloc(void* block, size_t size) noexcept { return note_fault(), __libc_realloc(block, size); }
void* aligned_alloc(size_t align, size_t size) noexcept { return note_fault(), __libc_memalign(align, size); }
void free(void* block) noexcept {
  if (block != nullptr) note_fault();
  __libc_free(block);
}
int pthread_mutex_lock(pthread_mutex_t* mutex) noexcept {
  static const auto real =
      reinterpret_cast<int (*)(pthread_mutex_t*)>(dlsym(RTLD_NEXT, "pthread_mutex_lock"));
  return note_fault(), real(mutex);
}
}
#endif
// NOLINTEND(clang-diagnostic-reserved-*,readability-*)

namespace weft::test {

Audit::Audit() : earlier_helper_faults_(helper_faults) { audited = &own_faults_; }
Audit::~Audit() { audited = nullptr; }

int Audit::faults() const { return own_faults_ + helper_faults - earlier_helper_faults_; }

}  // namespace weft::test
