#include "app/stem_writer.h"

#include <algorithm>

#include "dsp/mixing.h"

namespace weft {
namespace {

constexpr size_t kSamplesPerStemWrite = 65536;

}  // namespace

StemWriter::Stem::Stem(const std::filesystem::path& file, const Layout& layout, int sample_rate)
    : path(file), staged(file), stage(layout, sample_rate), buses(layout.buses()) {
  naming_file(path, [&] { writer = create_wav_file(staged.draft(), {sample_rate, layout.channels()}); });
}

StemWriter::StemWriter(std::filesystem::path folder, const Layout& layout, int sample_rate, int64_t frames,
                       std::filesystem::path mix_file)
    : folder_(std::move(folder)),
      mix_file_(std::move(mix_file)),
      layout_(layout),
      sample_rate_(sample_rate),
      total_frames_(frames) {
  std::error_code error;
  std::filesystem::create_directories(folder_, error);
  if (error) throw Refusal(Fault::kFile, "cannot make the folder {}: {}", folder_.string(), error.message());
}

StemWriter::Stem& StemWriter::stem_of(const std::string& name) {
  if (const auto found = stems_.find(name); found != stems_.end()) return found->second;
  if (stems_.size() == limits::kMaxStems)
    throw Refusal(Fault::kLimit, "--stems takes instruments of at most {} different names",
                  limits::kMaxStems);
  const std::filesystem::path file = folder_ / (name + ".wav");
  if (std::error_code error; std::filesystem::weakly_canonical(std::filesystem::absolute(file), error) ==
                             std::filesystem::weakly_canonical(std::filesystem::absolute(mix_file_), error))
    throw Refusal(Fault::kValue, "{} would be both a stem and the mix; give --out another name",
                  file.string());
  Stem& stem = stems_.try_emplace(name, file, layout_, sample_rate_).first->second;
  // It is silent until its instrument is made.
  for (auto samples = static_cast<size_t>(frames_done_) * layout_.channels(); samples > 0;) {
    stem.unwritten.resize(std::min(samples, kSamplesPerStemWrite * layout_.channels()));
    samples -= stem.unwritten.size();
    flush(stem);
  }
  return stem;
}

void StemWriter::add_source(const std::string& name, const Bus& buses) {
  if (frames_done_ == total_frames_) return;
  Stem& stem = stem_of(name);
  for (size_t bus = 0; bus < buses.size(); ++bus)
    add_ramped(buses[bus].data(), stem.buses[bus].data(), kQuantumFrames, 1, 1);
}

void StemWriter::end_quantum(const OutputStage::Controls& controls) {
  const auto frames = static_cast<int>(std::min<int64_t>(kQuantumFrames, total_frames_ - frames_done_));
  frames_done_ += frames;
  for (auto& [name, stem] : stems_) {
    stem.stage.process(stem.buses, controls);
    for (Channel& bus : stem.buses) bus.clear();
    for (int i = 0; i < frames; ++i) {
      for (const Channel& channel : stem.stage.output()) stem.unwritten.push_back(channel[i]);
    }
    if (stem.unwritten.size() >= kSamplesPerStemWrite) flush(stem);
  }
}

void StemWriter::flush(Stem& stem) {
  naming_file(stem.path, [&] { stem.writer->write(stem.unwritten); });
  stem.unwritten.clear();
}

void StemWriter::commit() {
  for (auto& item : stems_) {
    Stem& stem = item.second;
    flush(stem);
    naming_file(stem.path, [&] { stem.writer->close(); });
  }
  for (auto& [name, stem] : stems_) stem.staged.commit();
}

}  // namespace weft
