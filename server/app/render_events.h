#pragma once

#include "app/frame_writer.h"
#include "app/stream_log.h"
#include "scene/offline_server.h"

namespace weft {

/// Plays a score or a journal into an offline engine, each event at its own frame, and has the streams
/// logged. Pass it to Engine::render, which then throws Refusal for a faulty event.
class RenderEvents : public EventSource {
 public:
  /// `source` names the score. Events from `end_frame` on are not played. `log` may be null.
  RenderEvents(OfflineServer& server, osc::Score score, std::string source, int64_t end_frame,
               StreamLog* log = nullptr)
      : server_(server),
        score_(std::move(score)),
        source_(std::move(source)),
        end_frame_(end_frame),
        log_(log) {}

  /// Plays the journal in place of the score. Mappings do not run, as their results are in the journal.
  void replay(Journal journal) { player_.emplace(server_.controller.replay(std::move(journal))); }

  [[nodiscard]] int64_t next_frame() const override {
    const int64_t frame =
        player_ ? player_->next_frame() : std::min(next_event_frame(), server_.controller.next_tick_frame());
    return frame < end_frame_ ? frame : INT64_MAX;
  }
  void feed() override {
    if (player_) {
      player_->play_next();
    } else if (next_event_frame() <= server_.controller.next_tick_frame()) {
      server_.scenes.play(score_[next_++], source_);
    } else {
      server_.controller.settle();
    }
  }

  void write_frames(FrameWriter& writer) { frames_ = &writer; }
  void reached(int64_t frame) override {
    if (frames_ != nullptr) frames_->write_due(server_.controller.tree(), frame, end_frame_);
    if (log_ != nullptr) log_->write_due(server_.controller, frame, end_frame_);
  }

  [[nodiscard]] size_t unplayed() const { return score_.size() - next_; }

 private:
  [[nodiscard]] int64_t next_event_frame() const {
    const double frame =
        next_ < score_.size() ? std::round(score_[next_].seconds * server_.engine.sample_rate()) : HUGE_VAL;
    return frame < static_cast<double>(end_frame_) ? static_cast<int64_t>(frame) : INT64_MAX;
  }
  OfflineServer& server_;
  osc::Score score_;
  std::string source_;
  int64_t end_frame_;
  StreamLog* log_;
  FrameWriter* frames_ = nullptr;
  size_t next_ = 0;
  std::optional<JournalPlayer> player_;
};

}  // namespace weft
