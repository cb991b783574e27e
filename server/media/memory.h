#pragma once

#include <cstddef>
#include <memory>

namespace weft {

/// The process's budget for sounds and images from files.
void set_media_memory_limit(size_t bytes);
/// What is left of it, but no more than half of the machine's memory.
size_t free_media_memory();
/// Takes `bytes` of it for as long as the result is held. Call it before allocating them. Throws Refusal.
std::shared_ptr<void> take_media_memory(size_t bytes);

}  // namespace weft
