#pragma once

#include <memory>
#include <span>

#include "control/hub.h"
#include "control/journal/player.h"
#include "control/journal/writer.h"
#include "protocol/packet.h"

namespace weft {

/// The control layer's front door: packets in, replies out through each Peer. It knows no sockets and
/// reads no clock. All calls are for the control thread.
class Controller {
 public:
  Controller(Engine& engine, AudioHost& host, ControlOptions options, Now now)
      : hub_(engine, host, std::move(options), now) {}

  void receive(const std::shared_ptr<Peer>& peer, osc::ByteView packet, Now now);
  /// As a packet of one moment, already decoded.
  void receive(const std::shared_ptr<Peer>& peer, std::vector<osc::Message> messages);
  /// Bytes that could not even be cut into a packet.
  void refuse_packet(const std::shared_ptr<Peer>& peer, const Refusal& refusal);
  /// Whether it is a client, or may become one without a key.
  [[nodiscard]] bool admits(const Peer& peer) const {
    return hub_.clients.knows(peer) || hub_.gate.admits_without_key(peer);
  }
  /// Makes a client of one that HTTP has admitted. False if there is no room.
  bool connect(const std::shared_ptr<Peer>& peer, Now now);
  void disconnect(const Peer& peer) { hub_.clients.remove(peer); }
  /// Packets that the system threw away before they could be read.
  void count_dropped(uint64_t packets) { hub_.commons.dropped += packets; }

  /// Subscribes `peer` for good, also to instruments that do not exist yet. Throws Refusal.
  void add_stream_target(const std::shared_ptr<Peer>& peer, const std::string& pattern, double hz);
  /// These log, and tell every client: with a `/notice`, or with an `/error`.
  void announce(std::string_view address, std::string_view notice);
  void announce(std::string_view address, const Refusal& error);

  /// The device asked for `frame` at `time`.
  void observe_clock(int64_t frame, osc::TimeTag time) { hub_.pipeline.observe_clock(frame, time); }

  /// The audio thread has called Engine::set_overload_limit at `frame`.
  void note_overload_limit(int64_t frame, int grains);

  /// Does all that is due. Returns the seconds within which it should be called again.
  double poll(Now now);

  /// While no other thread renders: returns once all that was received for immediate effect is in force,
  /// loads and products included, with the clock still where it was.
  void settle();

  /// In a render, the frame at which mappings next want a `settle`.
  [[nodiscard]] int64_t next_tick_frame() const {
    return std::max(hub_.mappings.next_tick_frame(), hub_.engine.frame());
  }

  /// Call before anything is played. `layout` is its name. Throws Refusal.
  void start_journal(const std::filesystem::path& path, const std::string& layout);
  void finish_journal();
  /// While the player is in use, the controller must be given nothing and not be polled.
  JournalPlayer replay(Journal journal) {
    return {std::move(journal), hub_.engine, hub_.directory, hub_.media, hub_.options.threads};
  }

  /// What is playing, with its mappings, as a scene; and a number that rises when a client changes it.
  [[nodiscard]] std::string scene_text() const;
  [[nodiscard]] uint64_t revision() const { return hub_.commons.revision; }
  void set_restoring(bool restoring) { hub_.restoring = restoring; }
  void let_overrule_claims(const std::shared_ptr<Peer>& peer);

  AccessControl& access() { return hub_.gate; }
  HttpResources& http() { return hub_.site; }
  [[nodiscard]] double sample_rate() const { return hub_.engine.sample_rate(); }
  /// What has been played since the last call, as 16-bit stereo, if it was `wanted` then.
  std::string take_monitor_audio(bool wanted);

  /// The streams that `pattern` matches now.
  [[nodiscard]] std::vector<Target> streams(const osc::Pattern& pattern) const;
  [[nodiscard]] const std::map<std::string, Mapping>& mappings() const { return hub_.mappings.all(); }
  [[nodiscard]] const AddressTree& tree() const { return hub_.directory; }

 private:
  ClientPtr admit(const std::shared_ptr<Peer>& peer);
  void execute(const ClientPtr& client, std::span<const osc::Moment> moments);

  Hub hub_;
  std::optional<JournalWriter> journal_;
  RateLimit full_house_limit_{20, 5};
  bool shedding_ = false;
};

}  // namespace weft
