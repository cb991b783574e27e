#pragma once

#include <fmt/core.h>

#include <string>
#include <vector>

// Input that cannot be used is a Refusal. Input that is used, though part of it is dropped, guessed, clamped
// or left unread, is a warning. The reader calls `warn`, and whoever started the work says who is told.
// None of this is for the audio thread.
namespace weft {

struct Warning {
  std::string text;  ///< for the user
  /// Equal for warnings that differ only in their figures, so that a moving fader can be warned once.
  std::string topic;
};

/// Gives `warning` to this thread's newest WarningCollector, or if there is none, to the fallback.
void warn(Warning warning);

template <typename... Args>
void warn(fmt::format_string<Args...> text, Args&&... args) {
  const fmt::string_view topic = text;
  warn(Warning{fmt::format(text, std::forward<Args>(args)...), {topic.data(), topic.size()}});
}

/// `value` within `min` to `max`, with a warning if it was not. `what` names it for the user.
double clamp_and_warn(double value, double min, double max, std::string_view what);

/// Replaces the fallback, which prints to standard error. Call it before other threads start.
void set_warning_fallback(void (*fallback)(const std::string& text));

/// While it lives, it takes the warnings of the thread that made it.
class WarningScope {
 public:
  WarningScope(const WarningScope&) = delete;
  WarningScope& operator=(const WarningScope&) = delete;

 protected:
  WarningScope();
  virtual ~WarningScope();

 private:
  friend void warn(Warning warning);

  /// Returns false to pass the warning on to the scope that was made before this one.
  virtual bool keep(Warning& warning) = 0;

  WarningScope* outer_;
};

/// Keeps one warning on each topic until they are taken. Beyond the first few dozen, it only counts them.
class WarningCollector : public WarningScope {
 public:
  [[nodiscard]] bool empty() const { return warnings_.empty(); }
  std::vector<Warning> take();

 private:
  bool keep(Warning& warning) override;

  std::vector<Warning> warnings_;
  size_t left_out_ = 0;
};

/// Puts `place`, such as "piece.toml, line 3", in front of each warning.
class WarningPlace : public WarningScope {
 public:
  explicit WarningPlace(std::string place) : place_(std::move(place)) {}

 private:
  bool keep(Warning& warning) override;

  std::string place_;
};

}  // namespace weft
