#include "app/staged_file.h"

#include <unistd.h>

#include "base/refusal.h"

namespace weft {

StagedFile::StagedFile(const std::filesystem::path& path) : path_(path), draft_(path) {
  std::error_code error;
  if (std::filesystem::is_directory(path, error))
    throw Refusal(Fault::kFile, "{} is a folder", path.string());
  const std::filesystem::file_status status = std::filesystem::symlink_status(path, error);
  if (!std::filesystem::exists(status) || std::filesystem::is_regular_file(status))
    draft_ += fmt::format(".{}.part", getpid());
}

StagedFile::~StagedFile() {
  std::error_code ignored;
  if (draft_ != path_) std::filesystem::remove(draft_, ignored);
}

void StagedFile::commit() {
  std::error_code error;
  if (draft_ != path_) std::filesystem::rename(draft_, path_, error);
  if (error) throw Refusal(Fault::kFile, "cannot write {}: {}", path_.string(), error.message());
}

}  // namespace weft
