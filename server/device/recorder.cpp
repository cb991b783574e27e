#include "device/recorder.h"

#include <algorithm>
#include <chrono>
#include <utility>

#include "base/refusal.h"

namespace weft {
namespace {

/// The disk may stall for this long before sound is lost.
constexpr size_t kRingSeconds = 4;
constexpr std::chrono::milliseconds kWritePeriod{20};
constexpr int kWritesPerCheckpoint = 10;

}  // namespace

void Recorder::start(const std::filesystem::path& file) {
  std::shared_ptr<SoundWriter> writer;
  try {
    writer = create_sound_file(file, file.extension().string(), shape_);
  } catch (const Refusal& refusal) {
    throw Refusal(refusal.fault(), "cannot record to {}: {}", file.filename().string(), refusal.what());
  }
  stop();
  if (ring_.empty()) ring_.resize(kRingSeconds * shape_.sample_rate * shape_.channels);
  file_ = file;
  written_ = pushed_.load();
  armed_ = true;
  thread_ = std::jthread([this, writer](const std::stop_token& stop) { write_until(stop, *writer); });
}

void Recorder::stop() {
  armed_ = false;
  thread_ = {};
  if (failed_.exchange(false))
    trouble_ = fmt::format("the recording to {} has ended: {}", file_.filename().string(), failure_);
  file_.clear();
}

std::optional<std::string> Recorder::take_trouble() {
  if (failed_) stop();
  const uint64_t lost = lost_frames_.exchange(0);
  if (lost > 0 && !trouble_)
    return fmt::format("the disk is too slow: {} frames are missing from the recording", lost);
  return std::exchange(trouble_, std::nullopt);
}

void Recorder::push(const float* samples, int frames) {
  if (!armed_) return;
  const size_t count = static_cast<size_t>(frames) * shape_.channels;
  const uint64_t pushed = pushed_;
  if (pushed + count - written_ > ring_.size()) {
    lost_frames_ += frames;
    return;
  }
  const size_t start = pushed % ring_.size();
  const size_t before_wrap = std::min(count, ring_.size() - start);
  std::copy_n(samples, before_wrap, &ring_[start]);
  std::copy_n(samples + before_wrap, count - before_wrap, ring_.data());
  pushed_ = pushed + count;
}

void Recorder::drain(SoundWriter& writer) {
  for (const uint64_t pushed = pushed_; written_ < pushed;) {
    const size_t start = written_ % ring_.size();
    const size_t count = std::min<uint64_t>(pushed - written_, ring_.size() - start);
    writer.write(std::span(ring_).subspan(start, count));
    written_ += count;
  }
}

void Recorder::write_until(const std::stop_token& stop, SoundWriter& writer) {
  try {
    for (int writes = 1; !stop.stop_requested(); writes = writes % kWritesPerCheckpoint + 1) {
      std::this_thread::sleep_for(kWritePeriod);
      drain(writer);
      if (writes == kWritesPerCheckpoint) writer.checkpoint();
    }
    drain(writer);
    writer.close();
  } catch (const Refusal& refusal) {
    failure_ = refusal.what();
    try {
      writer.checkpoint();
    } catch (const Refusal&) {
      failure_ += ", and its header is out of date";
    }
    failed_ = true;
  }
}

}  // namespace weft
