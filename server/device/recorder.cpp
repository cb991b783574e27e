#include "device/recorder.h"

#include <algorithm>
#include <chrono>
#include <utility>

#include "base/assert.h"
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
    writer = create_sound_file(file, file.extension().string(), format_);
  } catch (const Refusal& refusal) {
    throw Refusal(refusal.fault(), "cannot record to {}: {}", file.filename().string(), refusal.what());
  }
  stop();
  if (ring_.empty()) ring_.resize(kRingSeconds * format_.sample_rate * format_.channels);
  file_ = file;
  written_samples_ = pushed_samples_.load();
  recording_ = true;
  writer_thread_.start([this, writer](const std::atomic<bool>& stop) { write_until(stop, *writer); });
}

void Recorder::stop() {
  recording_ = false;
  writer_thread_.stop();
  if (failed_.exchange(false))
    pending_error_ =
        fmt::format("the recording to {} has ended: {}", file_.filename().string(), write_error_);
  file_.clear();
}

std::optional<std::string> Recorder::take_error() {
  if (failed_) stop();
  const uint64_t lost = lost_frames_.exchange(0);
  if (lost > 0 && !pending_error_)
    return fmt::format("the disk is too slow: {} frames are missing from the recording", lost);
  return std::exchange(pending_error_, std::nullopt);
}

void Recorder::push(const float* samples, int frames) {
  if (!recording_) return;
  const size_t count = static_cast<size_t>(frames) * format_.channels;
  const uint64_t pushed = pushed_samples_;
  if (pushed + count - written_samples_ > ring_.size()) {
    lost_frames_ += frames;
    return;
  }
  const size_t start = pushed % ring_.size();
  const size_t before_wrap = std::min(count, ring_.size() - start);
  std::copy_n(samples, before_wrap, &ring_[start]);
  std::copy_n(samples + before_wrap, count - before_wrap, ring_.data());
  pushed_samples_ = pushed + count;
}

void Recorder::drain(SoundWriter& writer) {
  for (const uint64_t pushed = pushed_samples_; written_samples_ < pushed;) {
    WEFT_ASSERT(pushed - written_samples_ <= ring_.size());
    const size_t start = written_samples_ % ring_.size();
    const size_t count = std::min<uint64_t>(pushed - written_samples_, ring_.size() - start);
    writer.write(std::span(ring_).subspan(start, count));
    written_samples_ += count;
  }
}

void Recorder::write_until(const std::atomic<bool>& stop, SoundWriter& writer) {
  try {
    for (int writes = 1; !stop; writes = writes % kWritesPerCheckpoint + 1) {
      std::this_thread::sleep_for(kWritePeriod);
      drain(writer);
      if (writes == kWritesPerCheckpoint) writer.checkpoint();
    }
    drain(writer);
    writer.close();
  } catch (const Refusal& refusal) {
    write_error_ = refusal.what();
    try {
      writer.checkpoint();
    } catch (const Refusal&) {
      write_error_ += ", and its header is out of date";
    }
    failed_ = true;
  }
}

}  // namespace weft
