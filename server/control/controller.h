#pragma once

#include <memory>
#include <span>

#include "control/admission/access_control.h"
#include "control/admission/client_registry.h"
#include "control/common/audio_host.h"
#include "control/fault_recovery.h"
#include "control/journal/player.h"
#include "control/journal/writer.h"
#include "control/mapping/mapping_checks.h"
#include "control/oscquery/http_resources.h"
#include "control/presets/preset_store.h"
#include "control/scene_file/scene.h"
#include "protocol/packet.h"

namespace weft {

struct ControlOptions {
  uint64_t seed = 0;
  int threads = 1;  ///< for deriving assets
  double lease_seconds = 60;
  double tuio_timeout_seconds = TuioDecoder::kDefaultTimeoutSeconds;
  std::vector<std::filesystem::path> media_folders;
  std::filesystem::path state_folder;  ///< the only place where network clients may have files written
  Access access;
  int http_port = 0;  ///< for the status; 0 if HTTP is not served
};

/// The control layer as the rest of the server sees it: packets come in here, and replies go out through each
/// Peer. It owns the layer's parts, and gives each only what it uses. It opens no socket and reads no clock.
/// All calls are for the control thread.
class Controller {
 public:
  Controller(Engine& engine, AudioHost& audio, const ControlOptions& options, Now now);

  // For transports
  void receive(const std::shared_ptr<Peer>& peer, osc::ByteView packet, Now now);
  /// The same for decoded messages from a peer that needs no key, as one bundle for immediate effect.
  void receive(const std::shared_ptr<Peer>& peer, std::vector<osc::Message> messages);
  /// For bytes that could not even be framed into a packet.
  void refuse_packet(const std::shared_ptr<Peer>& peer, const Refusal& refusal);
  /// Whether it is a client, or may become one without a key.
  [[nodiscard]] bool admits(const Peer& peer) const {
    return clients_.contains(peer) || access_.admits_without_key(peer);
  }
  /// Registers a peer whose key HTTP has checked. False if there is no room.
  bool connect(const std::shared_ptr<Peer>& peer, Now now);
  void disconnect(const Peer& peer) { clients_.remove(peer); }
  /// Packets that the system threw away before they could be read.
  void count_dropped(uint64_t packets) { counters_.dropped += packets; }
  AccessControl& access() { return access_; }
  HttpResources& http() { return http_; }
  [[nodiscard]] double sample_rate() const { return engine_.sample_rate(); }
  /// The output since the last call, as 16-bit stereo. It is collected only after a call with `wanted`.
  std::string take_monitor_audio(bool wanted);

  // For whatever runs the engine
  /// Does all that is due. Returns the seconds within which it should be called again.
  double poll(Now now);
  /// See ClockMap::observe and Scheduler::set_output_delay.
  void observe_clock(int64_t frame, osc::TimeTag time, bool exact = false) {
    scheduler_.observe_clock(frame, time, exact);
  }
  void set_output_delay(double seconds) { scheduler_.set_output_delay(seconds); }
  /// The audio thread has called Engine::set_overload_limit at `frame`.
  void note_overload_limit(int64_t frame, int grains);
  /// These log, and tell every client: with a `/notice`, or with an `/error`.
  void announce(std::string_view address, std::string_view notice);
  void announce(std::string_view address, const Refusal& error);

  // While no other thread renders
  /// Returns once all that was received for immediate effect is in force, loads and derived assets included.
  /// The engine's clock does not move.
  void settle();
  /// The frame at which LFOs and stream mappings next need a `settle`.
  [[nodiscard]] int64_t next_tick_frame() const {
    return std::max(mappings_.next_tick_frame(), engine_.frame());
  }

  // The journal
  /// Call before anything is played. `layout` is its name. Throws Refusal.
  void start_journal(const std::filesystem::path& path, const std::string& layout);
  void finish_journal();
  /// While the player is in use, the controller must be given nothing and not be polled.
  JournalPlayer replay(Journal journal) { return {std::move(journal), engine_, tree_, media_, threads_}; }

  // For scenes
  /// The client behind a peer of Kind::kLocal, so that its privileges can be set.
  Client& local_client(const std::shared_ptr<Peer>& peer);
  /// Subscribes `peer` with no lease, also to instruments that do not exist yet. Throws Refusal.
  void add_stream_target(const std::shared_ptr<Peer>& peer, const StreamTarget& target);
  /// What is playing, with its mappings, as a scene.
  [[nodiscard]] std::string scene_text() const;
  /// Rises when a client changes what `scene_text` gives.
  [[nodiscard]] uint64_t revision() const { return counters_.revision; }

  /// The streams that `pattern` matches now.
  [[nodiscard]] std::vector<Target> streams(const osc::Pattern& pattern) const;
  [[nodiscard]] const std::map<std::string, ActiveMapping>& mappings() const { return mappings_.all(); }
  [[nodiscard]] const AddressTree& tree() const { return tree_; }
  [[nodiscard]] const CommandTable& commands() const { return commands_; }

 private:
  void add_commands(AudioHost& audio, int http_port);
  /// Null, and the peer is told, if there are too many clients.
  ClientPtr register_client(const std::shared_ptr<Peer>& peer);
  [[nodiscard]] double seconds_until_next_poll(bool syncs_waiting, double until_publishing) const;

  Engine& engine_;
  int threads_;
  ControlClock clock_;
  ServerCounters counters_;
  LimitedLog log_{clock_};
  ClientContext client_context_{clock_, counters_, log_};

  // From the lowest folder to the highest. A worker is declared after all that its jobs use, so that it stops
  // before those are destroyed.
  MediaLibrary media_;
  AddressTree tree_;
  Claims claims_;
  StreamReader streams_{engine_};
  Publisher publisher_{engine_, tree_, streams_, clock_, counters_};
  AccessControl access_;
  ClientRegistry clients_;
  DerivedAssets derived_assets_;
  StateMirror mirror_;
  Worker file_worker_;
  FileJobs file_jobs_{media_, file_worker_};
  Scheduler scheduler_{engine_, tree_, claims_, file_jobs_, mirror_, clock_, counters_};
  CommandTable commands_;
  FileAccess files_;
  PlanningContext planning_{engine_, tree_, claims_, commands_, files_, scheduler_, clock_};
  Mappings mappings_;
  MappingChecks mapping_checks_{mappings_, tree_, commands_};
  PresetStore presets_{file_worker_};
  HttpResources http_;
  FaultRecovery fault_recovery_{tree_, planning_, client_context_};
  std::optional<JournalWriter> journal_;

  RateLimit too_many_clients_limit_{20, 5};
  bool shedding_grains_ = false;
};

}  // namespace weft
