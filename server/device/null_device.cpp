#include <pthread.h>

#include <chrono>
#include <thread>

#include "base/refusal.h"
#include "base/text.h"
#include "device/device.h"

namespace weft {
namespace {

class NullDevice : public Device {
 public:
  explicit NullDevice(const DeviceRequest& request)
      : rate_(request.sample_rate.value_or(DeviceRequest::kUsualRate)),
        block_frames_(request.block_frames),
        buffer_(static_cast<size_t>(request.block_frames) * request.channels) {}

  [[nodiscard]] std::string name() const override { return "null"; }
  [[nodiscard]] int sample_rate() const override { return rate_; }
  void start(AudioSource& source) override {
    thread_ = std::jthread([this, &source](const std::stop_token& stop) { run(source, stop); });
  }

 private:
  void run(AudioSource& source, const std::stop_token& stop) {
    using Clock = std::chrono::steady_clock;
    // Like a device with this much buffer, it catches up after a shorter stall, and loses a longer one.
    constexpr std::chrono::milliseconds kSlack{250};
    pthread_setname_np(pthread_self(), "weft-audio");
    Clock::time_point origin = Clock::now();
    for (int64_t frame = 0; !stop.stop_requested(); frame += block_frames_) {
      const Clock::duration elapsed = std::chrono::seconds(frame / rate_) +
                                      std::chrono::nanoseconds(frame % rate_ * 1'000'000'000 / rate_);
      std::this_thread::sleep_until(origin + elapsed);
      const bool underran = Clock::now() > origin + elapsed + kSlack;
      if (underran) origin = Clock::now() - elapsed;
      source.fill({}, buffer_.data(), block_frames_, underran);
    }
  }

  int rate_;
  int block_frames_;
  std::vector<float> buffer_;
  std::jthread thread_;
};

}  // namespace

std::unique_ptr<Device> open_null_device(const DeviceRequest& request) {
  if (request.input && lower_case(*request.input) != "none")
    throw Refusal(Fault::kValue, "the null device cannot take the input '{}'", *request.input);
  return std::make_unique<NullDevice>(request);
}

}  // namespace weft
