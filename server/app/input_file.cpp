#include "app/input_file.h"

#include <fstream>

#include "base/refusal.h"
#include "base/text_file.h"
#include "base/warnings.h"
#include "media/library.h"
#include "media/sound_files/sound_file.h"

namespace weft {
namespace {

/// The decoders read a file more than once, which a pipe does not allow.
std::unique_ptr<platform::ScratchFile> copy_of_pipe(const std::string& name) {
  const std::string bytes = read_file(name, limits::kMaxPipedSoundBytes);
  std::unique_ptr<platform::ScratchFile> copy = platform::ScratchFile::create();
  if (!copy || !(std::ofstream(copy->path(), std::ios::binary) << bytes << std::flush))
    throw Refusal(Fault::kLimit, "there is no room for a copy of it");
  return copy;
}

}  // namespace

std::vector<std::shared_ptr<const Sound>> load_input_file(const std::string& name, int count,
                                                          double sample_rate) try {
  const WarningPlace place("the input " + name);
  std::error_code error;
  const size_t colon =
      count > 1 || std::filesystem::exists(name, error) ? std::string::npos : channel_colon(name);
  const std::string file = name.substr(0, colon);
  const auto copy = std::filesystem::is_other(file, error) ? copy_of_pipe(file) : nullptr;
  const std::filesystem::path path = copy ? copy->path().string() : file;
  if (count > 1) return load_channels(path, sample_rate, count);
  const std::string channel = colon == std::string::npos ? "" : name.substr(colon + 1);
  return {load_sound({path, sample_rate, channel, file}, limits::kMaxSoundFrames)};
} catch (const Refusal& refusal) {
  throw Refusal(refusal.fault(), "cannot load the input {}: {}", name, refusal.what());
}

}  // namespace weft
