#include "engine/engine.h"

#include <algorithm>
#include <tuple>

#include "dsp/denormals.h"
#include "dsp/mixing.h"

namespace weft {
namespace {

/// A flood of immediate commands is spread over quanta at this rate, 768,000 a second at 48 kHz.
constexpr size_t kCommandsPerQuantum = 1024;

bool is_later(const Batch* a, const Batch* b) {
  return std::tie(a->frame, a->arrival) > std::tie(b->frame, b->arrival);
}

template <typename Item>
bool lend(SpscQueue<Item*>& queue, Item* item, size_t& out, size_t most) {
  if (out == most || !queue.push(item)) return false;
  ++out;
  return true;
}

template <typename Item>
Item* take_back(SpscQueue<Item*>& queue, size_t& out) {
  Item* item = nullptr;
  if (queue.pop(item)) --out;
  return item;
}

}  // namespace

Engine::Engine(double sample_rate, const Layout& layout, bool has_input, int threads)
    : sample_rate_(sample_rate),
      layout_(layout),
      input_(sample_rate, has_input),
      master_(std::make_shared<Master>(layout, sample_rate)),
      mix_(layout.buses()),
      thread_pool_(threads) {
  taps_.add(output_tap_);
  strips_.reserve(kMaxStrips);
  timed_.reserve(kMaxBatches);
  capturing_.reserve(kMaxSnapshots);
  vector_instruction_set();
}

bool Engine::post(Batch* batch) { return lend(posted_, batch, batches_out_, kMaxBatches); }
bool Engine::post(Snapshot* snapshot) { return lend(wanted_, snapshot, snapshots_out_, kMaxSnapshots); }
Batch* Engine::take_batch() { return take_back(applied_, batches_out_); }
Snapshot* Engine::take_snapshot() { return take_back(captured_, snapshots_out_); }

void Engine::render(float* out, int frames, InputChannel in, EventSource* events) {
  const FlushDenormals flush;
  const RenderThreadPool::Scope lead(thread_pool_);
  // Only now has the caller passed on the block that held the end of the fade, which the limiter delays.
  if (silent_quanta_ >= 2) closed_ = true;
  // The limiter gives each quantum out one late. Running one ahead keeps frame n of the output at time n.
  if (frame_ == 0) render_quantum(events);
  const size_t channels = master_->output().size();
  while (frames > 0) {
    if (delivered_ == kQuantumFrames) {
      render_quantum(events);
      delivered_ = 0;
    }
    const int count = std::min(frames, kQuantumFrames - delivered_);
    for (size_t channel = 0; channel < channels; ++channel) {
      const float* from = master_->output()[channel].data() + delivered_;
      for (int i = 0; i < count; ++i) out[i * channels + channel] = from[i];
    }
    for (int i = 0; i < count; ++i)
      arriving_[delivered_ + i] = in.samples != nullptr ? in.samples[i * in.stride] : 0;
    if (in.samples != nullptr && count < frames) in.samples += count * in.stride;
    out += count * channels;
    frames -= count;
    delivered_ += count;
    if (delivered_ == kQuantumFrames) input_.write(arriving_);
  }
}

void Engine::render_quantum(EventSource* events) {
  const int64_t end = frame_ + kQuantumFrames;
  for (Channel& channel : mix_) channel.clear();
  // Requests first: then a frame shows every command that was posted before it was asked for.
  for (Snapshot* snapshot = nullptr; wanted_.pop(snapshot);) capturing_.push_back(snapshot);
  apply_posted();
  while (events != nullptr && events->next_frame() < end) {
    apply_timed_before(events->next_frame());
    move_to(events->next_frame());
    events->feed();
  }
  apply_timed_before(end);
  move_to(end);
  finish_quantum();
  if (events != nullptr) events->reached(end);
}

void Engine::move_to(int64_t frame) {
  frame_ = frame;
  published_frame_.store(frame, std::memory_order_relaxed);
}

void Engine::apply_posted() {
  apply_timed_before(frame_ + 1);
  Batch* batch = nullptr;
  for (size_t applied = 0; applied < kCommandsPerQuantum && posted_.pop(batch);) {
    batch->arrival = arrivals_++;
    if (batch->frame <= frame_) {
      applied += batch->commands.size();
      apply(*batch);
    } else {
      timed_.push_back(batch);
      std::push_heap(timed_.begin(), timed_.end(), is_later);
    }
  }
  std::erase_if(strips_, [&](const auto& strip) {
    if (strip->finished()) taps_.remove(strip->tap());
    return strip->finished();
  });
}

void Engine::apply_timed_before(int64_t frame) {
  while (!timed_.empty() && timed_.front()->frame < frame) {
    std::pop_heap(timed_.begin(), timed_.end(), is_later);
    Batch& batch = *timed_.back();
    timed_.pop_back();
    move_to(batch.frame);
    apply(batch);
  }
}

void Engine::apply(Batch& batch) {
  for (Command& command : batch.commands) apply(command);
  give_back(batch);
}

void Engine::give_back(Batch& batch) {
  batch.applied_frame = frame_;
  std::ignore = applied_.push(&batch);  // it has room for all that `post` lends
}

void Engine::apply(Command& command) {
  Unit* unit = command.unit;
  if (unit != nullptr) unit->catch_up(frame_, mix_);
  switch (command.kind) {
    case Command::Kind::kWrite:
      return unit->write(*command.entry, command.values, command.glide_frames);
    case Command::Kind::kAsset:
      return unit->write_asset(*command.entry, *command.asset);
    case Command::Kind::kAct:
      command.refusal_reason = unit->act({command.entry->index}, command.values);
      return;
    case Command::Kind::kCapture:
      command.captured->clear();
      unit->capture({command.entry->saved_stream}, *command.captured);
      return;
    case Command::Kind::kStart:
      unit->start(frame_);
      taps_.add(static_cast<Strip*>(unit)->tap());
      return strips_.push_back(std::static_pointer_cast<Strip>(unit->shared_from_this()));
    case Command::Kind::kStop:
      return static_cast<Strip*>(unit)->stop();
    case Command::Kind::kCancelTimed:
      std::sort(timed_.begin(), timed_.end(), is_later);
      for (Batch* batch : timed_) {
        batch->cancelled = true;
        give_back(*batch);
      }
      return timed_.clear();
  }
}

void Engine::finish_quantum() {
  int grains = 0;
  uint64_t stolen = 0;
  busiest_grains_ = 0;
  RenderThreadPool::parallel_for(RenderThreadPool::Level::kInstruments, static_cast<int>(strips_.size()),
                                 [&](int i) { strips_[i]->catch_up(frame_, mix_); });
  for (const auto& strip : strips_) {
    strip->deliver(mix_);
    grains += strip->grains();
    busiest_grains_ = std::max(busiest_grains_, strip->grains());
    stolen += strip->take_stolen();
  }
  if (master_->closed()) ++silent_quanta_;
  if (closing_.load(std::memory_order_relaxed) && !closing_frame()) {
    closing_frame_ = frame_ - kQuantumFrames;
    master_->close();
  }
  master_->catch_up(frame_, mix_);
  master_->finish(mix_);
  monitor_.push(master_->output());
  for (int channel = 0; channel < std::min(layout_.channels(), layout_.mono_buses()); ++channel)
    add_ramped(master_->output()[channel].data(), output_tap_.current.data(), kQuantumFrames, 1, 1);
  taps_.end_quantum();
  overload_limit_ = next_overload_limit_;

  grains_.store(grains, std::memory_order_relaxed);
  if (stolen > 0) stolen_.fetch_add(stolen, std::memory_order_relaxed);
  if (master_->limiting()) limited_frames_.fetch_add(kQuantumFrames, std::memory_order_relaxed);
  for (Snapshot* snapshot : capturing_) {
    snapshot->values.clear();
    snapshot->step = snapshot->unit->capture(snapshot->stream, snapshot->values);
    std::ignore = captured_.push(snapshot);  // likewise
  }
  capturing_.clear();
}

}  // namespace weft
