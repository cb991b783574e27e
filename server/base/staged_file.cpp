#include "base/staged_file.h"

#include <cstdio>
#include <memory>

#include <dirent.h>
#include <fcntl.h>
#include <unistd.h>

#include "base/refusal.h"

namespace weft {
namespace {

bool sync_to_disk(int descriptor) {
#ifdef F_FULLFSYNC
  // On macOS, fsync leaves the data in the drive's cache. Some file systems offer nothing better.
  if (fcntl(descriptor, F_FULLFSYNC) == 0) return true;
#endif
  return fsync(descriptor) == 0;
}

}  // namespace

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

void write_file_whole(const std::filesystem::path& path, std::string_view bytes) {
  std::error_code ignored;  // if this fails, so does fopen, which reports it
  std::filesystem::create_directories(path.parent_path(), ignored);
  StagedFile staged(path);
  const std::unique_ptr<FILE, int (*)(FILE*)> file(std::fopen(staged.draft().c_str(), "wb"), std::fclose);
  if (!file || std::fwrite(bytes.data(), 1, bytes.size(), file.get()) != bytes.size() ||
      std::fflush(file.get()) != 0 || !sync_to_disk(fileno(file.get()))) {
    const std::string cause = std::generic_category().message(errno);
    throw Refusal(Fault::kFile, "cannot write {}: {}", path.filename().string(), cause);
  }
  staged.commit();
  // Sync the folder too, so that the rename survives a power cut.
  if (DIR* folder = opendir(path.has_parent_path() ? path.parent_path().c_str() : ".")) {
    sync_to_disk(dirfd(folder));
    closedir(folder);
  }
}

}  // namespace weft
