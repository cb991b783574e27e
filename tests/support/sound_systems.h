#pragma once

#include <map>

#include "support/process.h"
#include "support/socket.h"

// Real sound systems with no sound card, each private to one test.
namespace weft::test {

/// A scene of one sine, at 110 Hz.
constexpr const char* kOnePartial = "[voter]\ncolours = 1\n";

/// What is on `ports` of a JACK server, or of PipeWire through its libjack. For a playback port, that is all
/// that is wired to it.
Take record_ports(const Words& ports, const Words& environment, int frames = 12000);

/// The threads of `process` with that name.
std::vector<pid_t> threads_named(const Process& process, const std::string& name);
std::vector<pid_t> children_of(const Process& process);
/// Whether this user may give threads real-time priority.
bool may_use_real_time();

/// `jackd -d dummy`, under a name of its own. It waits until no other test has one: JACK names a client's
/// socket after the client alone, so two of one name that open at once collide, even on different servers.
class Jack {
 public:
  struct Options {
    int rate = kRate;  ///< with 0 it is not started
    int period = 1024;
    Words driver;  ///< further options of the dummy driver
    Words server = {"--no-realtime"};
  };

  Jack() : Jack(Options{}) {}
  explicit Jack(int rate) : Jack(Options{rate}) {}
  explicit Jack(Options options);
  ~Jack();
  void start(int rate = kRate);
  void stop(int signal) { daemon_->stop(signal); }
  [[nodiscard]] pid_t id() const { return daemon_->id(); }
  [[nodiscard]] Words environment() const { return {"JACK_DEFAULT_SERVER=" + name_}; }
  [[nodiscard]] std::string log() const { return daemon_->output(); }
  /// Runs one of JACK's own programs, which must succeed, and returns its output.
  std::string run(const Words& command) const;  // NOLINT(modernize-use-nodiscard)
  /// The ports that `port` is wired to, sorted, with spaces between.
  [[nodiscard]] std::string wires_of(const std::string& port) const;

 private:
  Options options_;
  int turn_;  ///< a locked descriptor
  std::string name_;
  std::optional<Process> daemon_;
};

/// Has a silent server play timed bursts, and a second JACK client record when they reach `port`.
class OnsetTimer {
 public:
  OnsetTimer(const Jack& jack, const Server& server, const std::string& port);
  /// How long after its timetag one more burst arrives.
  double next_error_ms();

 private:
  Process onsets_;
  Socket client_;
};

/// PipeWire with null sinks, and WirePlumber to make its policy.
class PipeWire {
 public:
  struct Sink {
    std::string name;
    Words positions;
  };

  /// The first sink is the default.
  explicit PipeWire(std::vector<Sink> sinks);
  ~PipeWire() { stop(); }
  /// Returns once the sinks have their ports.
  void start();
  /// Kills it.
  void stop();

  [[nodiscard]] Words environment() const;
  /// The same, for a program whose libjack is PipeWire's.
  [[nodiscard]] Words jack_environment() const;
  /// The same, with PipeWire's plug-in as ALSA's default PCM, and `more` configuration.
  Words alsa_environment(const std::string& more = "");
  /// Whether that plug-in is at hand. If not, the test is skipped: return.
  static bool has_alsa_plugin();

  /// Runs one of PipeWire's own programs, which must succeed, and returns its output.
  std::string run(const Words& command) const;  // NOLINT(modernize-use-nodiscard)
  [[nodiscard]] std::string wires_of(const std::string& output_port) const;
  /// What the sink plays, output by output.
  [[nodiscard]] Take record(const std::string& sink) const;

 private:
  std::vector<Sink> sinks_;
  Folder folder_;
  std::optional<Process> daemon_, session_manager_;
};

/// An ALSA PCM called `card`, with a fixed number of channels, that keeps the start of what it is given.
class AlsaCard {
 public:
  /// `map` is its channel map, such as "FL,FR", or empty. `more` is further configuration.
  explicit AlsaCard(int channels, const std::string& map = "", const std::string& more = "");

  [[nodiscard]] Words environment() const { return {"ALSA_CONFIG_PATH=" + folder_ / "alsa.conf"}; }
  /// Waits until it has all that it keeps.
  [[nodiscard]] Take recorded() const;

 private:
  int channels_;
  Folder folder_;
};

}  // namespace weft::test
