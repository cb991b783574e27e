#pragma once

#include <sys/types.h>

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "support/checks.h"
#include "support/files.h"

namespace weft::test {

/// Polls until `done`, which is the result. The deadline is only there to end a failing test.
bool eventually(const std::function<bool()>& done, double deadline_seconds = 40);
void pause_for(double seconds);

/// A child whose two outputs go to one file. It is killed if it outlives this.
class Process {
 public:
  /// `environment` adds `NAME=VALUE` pairs. The child finds no sound card, ALSA configuration, sound server,
  /// Avahi or service manager, other than what those pairs give it.
  explicit Process(const Words& command, const Words& environment = {});
  Process(const Process&) = delete;
  Process& operator=(const Process&) = delete;
  ~Process();

  [[nodiscard]] std::string output() const { return contents(folder_ / "output"); }
  /// False if it ends without printing `text`.
  bool await_output(const std::string& text);
  /// The exit status, or 128 plus the signal that ended it.
  int wait();
  int stop(int signal);
  bool running();
  [[nodiscard]] pid_t id() const { return id_; }
  /// Over its threads.
  [[nodiscard]] double cpu_seconds() const;
  /// A figure of /proc/ID/status, such as "VmRSS", in kB.
  [[nodiscard]] double memory_kb(const std::string& name) const;
  /// Its writes past this size fail, as on a full disk.
  void limit_file_size(uint64_t bytes) const;

 private:
  Folder folder_;
  pid_t id_;
  std::optional<int> status_;
};

struct Outcome {
  int status;
  std::string output;
};
Outcome run(const Words& command, const Words& environment = {});

/// A command for one of the programs that were built. If WEFT_TSAN_BIN_DIR is set, weftd and weftctl come
/// from there.
Words program(const std::string& name, Words arguments);

/// Not if the programs have a sanitizer, which maps memory in ways of its own.
bool can_cap_memory();

/// `weftd` on a free loopback port, and on the null device unless another is named. When it is dropped it
/// must end cleanly, which is how the sanitizers' findings reach the test.
class Server : public Process {
 public:
  explicit Server(const Words& arguments = {}, const Words& environment = {});
  ~Server();

  /// Runs `weftctl` against it.
  [[nodiscard]] Outcome control(Words arguments) const;

  int port = 0;
  int http_port = 0;
};

}  // namespace weft::test
