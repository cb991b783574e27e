#pragma once

#include <map>

#include "base/staged_file.h"
#include "device/sound_writer.h"
#include "engine/engine.h"

namespace weft {

/// Writes what each instrument adds to the output of a render, as FOLDER/NAME.wav. Each stem passes through
/// its own copy of the master's output stage, so together they add up to the mix before the limiter.
/// Instruments that have one name at different times share a stem. Every method throws Refusal.
class StemWriter : public MixObserver {
 public:
  /// Makes the folder. Each stem is `frames` long, and none may take the place of `mix_file`.
  StemWriter(std::filesystem::path folder, const Layout& layout, int sample_rate, int64_t frames,
             std::filesystem::path mix_file);

  void add_source(const std::string& name, const Bus& buses) override;
  void end_quantum(const OutputStage::Controls& controls) override;
  /// Until this is called, the files have other names.
  void commit();

 private:
  struct Stem {
    Stem(const std::filesystem::path& file, const Layout& layout, int sample_rate);

    std::filesystem::path path;
    StagedFile staged;
    std::unique_ptr<SoundWriter> writer;
    OutputStage stage;
    Bus buses;
    std::vector<float> unwritten;  ///< interleaved
  };

  Stem& stem_of(const std::string& name);
  static void flush(Stem& stem);

  std::filesystem::path folder_;
  std::filesystem::path mix_file_;
  const Layout& layout_;
  int sample_rate_;
  int64_t total_frames_;
  int64_t frames_done_ = 0;
  std::map<std::string, Stem> stems_;
};

}  // namespace weft
