#pragma once

#include <filesystem>
#include <memory>
#include <span>

#include "base/refusal.h"

namespace weft {

/// A sound file that is being written. Every method throws Refusal, such as for a full disk.
class SoundWriter {
 public:
  virtual ~SoundWriter() = default;

  /// `samples` holds whole interleaved frames.
  virtual void write(std::span<const float> samples) = 0;
  /// Brings the header up to date, so that the file can be read even if the program is then killed.
  virtual void checkpoint() = 0;
  virtual void close() = 0;
};

struct AudioFormat {
  int sample_rate;
  int channels;
};

/// Creates `path` in the format that `extension` names: 32-bit float for `.wav` (also for none), `.aiff`,
/// `.caf` and `.w64`, 24-bit for `.flac`, or Vorbis for `.ogg`.
std::unique_ptr<SoundWriter> create_sound_file(const std::filesystem::path& path,
                                               const std::string& extension, AudioFormat format);

/// A float WAV that turns into RF64 once it passes `riff_limit_bytes`. It has no speaker map: libsndfile's
/// RF64 would mark the fourth speaker of a ring as LFE.
std::unique_ptr<SoundWriter> create_wav_file(const std::filesystem::path& path, AudioFormat format,
                                             uint64_t riff_limit_bytes = UINT32_MAX);

/// Vorbis, with the channels in its own order, so that a player hears them as in a FLAC.
std::unique_ptr<SoundWriter> create_vorbis_file(const std::filesystem::path& path, AudioFormat format);

/// Runs `work`, which uses a SoundWriter, and adds the file's name to any Refusal.
template <typename Work>
void naming_file(const std::filesystem::path& path, Work work) {
  try {
    work();
  } catch (const Refusal& refusal) {
    throw Refusal(refusal.fault(), "cannot write {}: {}", path.string(), refusal.what());
  }
}

}  // namespace weft
