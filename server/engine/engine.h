#pragma once

#include <atomic>
#include <memory>
#include <optional>
#include <vector>

#include "base/spsc_queue.h"
#include "dsp/grain_pool.h"
#include "engine/batch.h"
#include "engine/master.h"
#include "engine/monitor.h"
#include "engine/strip.h"

namespace weft {

/// Lets an offline render pause the engine at exact frames, to give it commands. Called on the thread that
/// renders.
class EventSource {
 public:
  virtual ~EventSource() = default;
  /// The next frame at which `feed` is wanted.
  [[nodiscard]] virtual int64_t next_frame() const = 0;
  /// The engine is paused at `next_frame()`. This must consume the event that is due there.
  virtual void feed() = 0;
  /// A quantum has ended at `frame`.
  virtual void reached(int64_t frame) = 0;
};

/// Is shown the parts of the mix, for stems. Only an offline render may have one, so it may block and throw.
class MixObserver {
 public:
  virtual ~MixObserver() = default;
  /// What an instrument has added to the buses in this quantum. The speaker test comes under the name "out".
  virtual void add_source(const std::string& name, const Bus& buses) = 0;
  virtual void end_quantum(const OutputStage::Controls& controls) = 0;
};

/// The sample clock, scheduler and mixer: batches in, audio and state frames out. It reads no clock, and
/// works in whole quanta whatever is asked of it, so its output is a pure function of its commands.
class Engine {
 public:
  /// The control thread keeps to these, so the queues and the mixer cannot overflow.
  static constexpr size_t kMaxBatches = 8192;
  static constexpr size_t kMaxSnapshots = 1024;
  static constexpr size_t kMaxStrips = 2 * limits::kMaxInstruments;  ///< fading ones included

  Engine(double sample_rate, const Layout& layout, int inputs, int threads = 1);

  // Any thread
  [[nodiscard]] double sample_rate() const { return sample_rate_; }
  [[nodiscard]] const Layout& layout() const { return layout_; }
  RenderThreadPool& thread_pool() { return thread_pool_; }
  Monitor& monitor() { return monitor_; }
  [[nodiscard]] const LiveInputs& inputs() const { return inputs_; }
  /// Whether anything feeds the inputs' ports. It only decides whether clients are warned.
  [[nodiscard]] bool input_wired() const { return input_wired_; }
  void set_input_wired(bool wired) { input_wired_ = wired; }
  [[nodiscard]] InstrumentContext context(const Values& values) const {
    return {sample_rate_, layout_, inputs_, taps_, overload_limit_, values, frame_};
  }
  [[nodiscard]] const std::shared_ptr<Master>& master() const { return master_; }
  /// The frame at which a command for immediate effect would apply, at the earliest.
  [[nodiscard]] int64_t frame() const { return published_frame_.load(std::memory_order_relaxed); }
  [[nodiscard]] int grains() const { return grains_.load(std::memory_order_relaxed); }
  [[nodiscard]] uint64_t stolen() const { return stolen_.load(std::memory_order_relaxed); }
  [[nodiscard]] uint64_t limited_frames() const { return limited_frames_.load(std::memory_order_relaxed); }
  /// Fades the output out. It cannot be brought back.
  void close() { closing_ = true; }
  [[nodiscard]] bool closed() const { return closed_; }
  /// Where that fade began.
  [[nodiscard]] std::optional<int64_t> closing_frame() const {
    return closing_frame_ >= 0 ? std::optional(closing_frame_.load()) : std::nullopt;
  }

  // The control thread. `post` is false, and does nothing, when the maximum is in flight already.
  [[nodiscard]] bool post(Batch* batch);
  [[nodiscard]] bool post(Snapshot* snapshot);
  /// In the order in which they were applied; null when there are no more.
  Batch* take_batch();
  Snapshot* take_snapshot();

  // The audio thread
  /// Writes the next `frames`, interleaved, and takes as many from `in`. Whatever the block size, instruments
  /// get the input two quanta later.
  void render(float* out, int frames, InputBuffer in = {}, EventSource* events = nullptr);
  /// Takes in what was posted, and applies what is due at the present frame. `render` does this itself;
  /// it is public for when no thread is rendering.
  void apply_posted();

  /// Call before the first `render`.
  void observe_mix(MixObserver& observer);

  /// Has an engine that has not played start at `frame`, a multiple of the quantum, as if it had been empty
  /// until then. Tests use it to reach large frame counts.
  void skip_to(int64_t frame) {
    move_to(frame);
    master_->start(frame);
  }
  /// The number of grains in the instrument that has the most.
  [[nodiscard]] int busiest_grains() const { return busiest_grains_; }
  /// No instrument has more than `grains` grains, from the quantum after the one that `frame()` lies in.
  void set_overload_limit(int grains) { next_overload_limit_ = grains; }

 private:
  void render_quantum(EventSource* events);
  void apply_timed_before(int64_t frame);
  void apply(Batch& batch);
  void apply(Command& command);
  void return_batch(Batch& batch);
  void move_to(int64_t frame);
  void finish_quantum();
  void feed_tap(const Bus& output, AudioTap& tap) const;

  double sample_rate_;
  const Layout& layout_;
  Monitor monitor_{layout_};
  LiveInputs inputs_;
  Bus input_quanta_;
  std::atomic<bool> input_wired_ = true;
  MixObserver* mix_observer_ = nullptr;
  AudioTap mix_tap_{AudioTap::kMix};
  AudioTap limited_mix_tap_{AudioTap::kLimitedMix};
  std::array<AudioTap, limits::kSendBuses> send_buses_;
  TapRegistry taps_{kMaxStrips + 2 + limits::kSendBuses};
  std::shared_ptr<Master> master_;
  std::vector<std::shared_ptr<Strip>> strips_;
  Bus mix_;
  int output_position_ = kQuantumFrames;  ///< frames of the master's output that have been written out
  int64_t frame_ = 0;
  int busiest_grains_ = 0;
  int overload_limit_ = GrainPool::kNoOverloadLimit;
  int next_overload_limit_ = overload_limit_;

  SpscQueue<Batch*> posted_{kMaxBatches};
  SpscQueue<Batch*> applied_{kMaxBatches};
  std::vector<Batch*> timed_;  ///< a heap, soonest first
  uint64_t arrivals_ = 0;
  SpscQueue<Snapshot*> requested_{kMaxSnapshots};
  SpscQueue<Snapshot*> captured_{kMaxSnapshots};
  std::vector<Snapshot*> capturing_;
  size_t batches_in_flight_ = 0;
  size_t snapshots_in_flight_ = 0;

  std::atomic<int64_t> published_frame_ = 0;
  std::atomic<int> grains_ = 0;
  std::atomic<uint64_t> stolen_ = 0;
  std::atomic<uint64_t> limited_frames_ = 0;
  std::atomic<bool> closing_ = false;
  std::atomic<int64_t> closing_frame_ = -1;
  std::atomic<bool> closed_ = false;
  int64_t silent_quanta_ = 0;  ///< begun since the fade ended
  RenderThreadPool thread_pool_;
};

}  // namespace weft
