#include "platform/scratch_file.h"

#include <sys/mman.h>
#include <unistd.h>

#include <string>

namespace weft::platform {

std::unique_ptr<ScratchFile> ScratchFile::create() {
  const int descriptor = memfd_create("weft-scratch", MFD_CLOEXEC);
  if (descriptor < 0) return nullptr;
  return std::unique_ptr<ScratchFile>(
      new ScratchFile(descriptor, "/proc/self/fd/" + std::to_string(descriptor)));
}

ScratchFile::~ScratchFile() { close(descriptor_); }

}  // namespace weft::platform
