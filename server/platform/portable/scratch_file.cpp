#include "platform/scratch_file.h"

#include <fcntl.h>
#include <unistd.h>

#include <cstdlib>
#include <string>

namespace weft::platform {

// The file keeps its name, because the openings of /dev/fd/N on macOS share one position.
std::unique_ptr<ScratchFile> ScratchFile::create() {
  std::error_code error;
  std::string path = std::filesystem::temp_directory_path(error) / "weft-scratch-XXXXXX";
  const int descriptor = error ? -1 : mkstemp(path.data());
  if (descriptor < 0) return nullptr;
  fcntl(descriptor, F_SETFD, FD_CLOEXEC);
  return std::unique_ptr<ScratchFile>(new ScratchFile(descriptor, path));
}

ScratchFile::~ScratchFile() {
  unlink(path_.c_str());
  close(descriptor_);
}

}  // namespace weft::platform
