#include "media/memory.h"

#include <unistd.h>

#include <algorithm>
#include <atomic>

#include "base/limits.h"
#include "base/refusal.h"

namespace weft {
namespace {

std::atomic<size_t> media_limit_bytes = size_t{limits::kDefaultMediaMebibytes} << 20;
std::atomic<size_t> media_used_bytes = 0;

}  // namespace

void set_media_memory_limit(size_t bytes) { media_limit_bytes = bytes; }

size_t free_media_memory() {
  const auto machine_bytes =
      static_cast<size_t>(sysconf(_SC_PHYS_PAGES)) * static_cast<size_t>(sysconf(_SC_PAGESIZE));
  const size_t limit_bytes = media_limit_bytes;
  return std::min(limit_bytes - std::min<size_t>(media_used_bytes, limit_bytes), machine_bytes / 2);
}

std::shared_ptr<void> take_media_memory(size_t bytes) {
  const size_t before = media_used_bytes.fetch_add(bytes);
  std::shared_ptr<void> share(&media_used_bytes, [bytes](void* /*used*/) { media_used_bytes -= bytes; });
  if (before + bytes <= media_limit_bytes) return share;
  throw Refusal(Fault::kLimit,
                "it needs {} MiB, and {} of the {} MiB for media are in use; free an instrument, or raise "
                "--media-memory",
                (bytes >> 20) + 1, before >> 20, media_limit_bytes >> 20);
}

}  // namespace weft
