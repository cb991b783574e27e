#include "device/driver_memory.h"

#include <sys/mman.h>

#include "base/refusal.h"

namespace weft {

void* DriverMemory::map(int descriptor) {
  void* memory = mmap(nullptr, sizeof(DriverMemory), PROT_READ | PROT_WRITE, MAP_SHARED, descriptor, 0);
  if (memory == MAP_FAILED) throw Refusal(Fault::kLimit, "there is no memory to share with the sound driver");
  return memory;
}

}  // namespace weft
