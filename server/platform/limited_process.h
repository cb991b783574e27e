#pragma once

#include <sys/types.h>

#include <chrono>
#include <filesystem>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "platform/scratch_file.h"

namespace weft::platform {

/// The program called `name` in the folders of PATH.
/// Thread-safe: yes. Real-time safe: no.
std::optional<std::filesystem::path> find_program(const std::string& name);

/// Another program, run to convert one file, with limits on its time, its memory and the files that it
/// writes. Of our descriptors it gets only that file, and of our environment only the search paths. It is
/// killed if it outlives this object.
/// Thread-safe: each object belongs to one thread. Real-time safe: no.
class LimitedProcess {
 public:
  /// The name under which the program finds the input file. It reveals no folder and no extension.
  static constexpr const char* kInputPath = "/dev/fd/3";

  struct Limits {
    double seconds;       ///< that the caller waits for it, in all
    size_t memory_bytes;  ///< macOS does not enforce this one
    size_t file_bytes;    ///< for each file that it writes
  };

  struct Outcome {
    bool succeeded = false;
    bool timed_out = false;
    std::string errors;  ///< the start of its standard error
  };

  /// Throws Refusal.
  LimitedProcess(const std::filesystem::path& program, const std::vector<std::string>& arguments,
                 const std::filesystem::path& input, Limits limits);
  LimitedProcess(const LimitedProcess&) = delete;
  LimitedProcess& operator=(const LimitedProcess&) = delete;
  ~LimitedProcess();

  /// Fills `buffer` from its standard output, and returns the count. That is short only at the end, or once
  /// the time is up.
  size_t read(std::span<char> buffer);
  /// Discards the rest of its output, and waits for it to end. Call this once.
  Outcome finish();

 private:
  void stop();

  std::unique_ptr<ScratchFile> errors_ = ScratchFile::create();
  std::chrono::duration<double> time_left_;
  int output_ = -1;
  pid_t id_ = 0;
};

}  // namespace weft::platform
