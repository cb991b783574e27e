#include "scene/saved_state.h"

#include <dirent.h>
#include <spdlog/spdlog.h>
#include <sys/file.h>

#include "base/random.h"
#include "base/staged_file.h"
#include "base/text.h"
#include "base/text_file.h"
#include "instruments/catalogue.h"

namespace weft {
namespace {

constexpr const char* kStateFile = "state.toml";
constexpr const char* kPreviousFile = "state.previous.toml";
constexpr size_t kMaxStateBytes = 64 << 20;
constexpr double kSaveAfterSeconds = 0.5;
/// What only LFOs and streams change is saved this seldom, to spare a memory card.
constexpr double kIdleSaveSeconds = 300;
constexpr double kRetrySaveSeconds = 10;

std::string state_heading(std::string_view body) {
  return fmt::format("# Weft's own record of what is playing; edit a copy. Checksum {:016x}\n",
                     hash_text(body, 0));
}

std::filesystem::path unused_name(const std::filesystem::path& folder, std::string_view word) {
  std::filesystem::path path;
  std::error_code error;
  for (int number = 1; path.empty() || std::filesystem::exists(path, error); ++number)
    path = folder / fmt::format("state.{}-{}.toml", word, number);
  return path;
}

}  // namespace

SavedState::SavedState(std::filesystem::path folder) : folder_(std::move(folder)) {
  if (DIR* open = opendir(folder_.c_str())) {
    folder_lock_ = std::shared_ptr<DIR>(open, closedir);
    if (flock(dirfd(open), LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK)
      throw Refusal(Fault::kFile, "another server keeps its state in {}; give each its own --state-dir",
                    folder_.string());
  }
  // Remove the half-written files that a killed server left.
  std::error_code error;
  for (std::filesystem::directory_iterator item(folder_, error), end; item != end; item.increment(error)) {
    if (item->path().filename().string().starts_with("state.") && item->path().extension() == ".part")
      std::filesystem::remove(item->path(), error);
  }
}

Scene SavedState::parse(const std::string& text, const std::string& name) {
  const std::string_view body = std::string_view(text).substr(text.find('\n') + 1);
  if (!text.starts_with(state_heading(body)))
    throw Refusal(Fault::kFile, "{} is damaged or was edited: its checksum is wrong", name);
  return parse_scene(text, name, {});
}

std::optional<Scene> SavedState::load() {
  for (const char* name : {kStateFile, kPreviousFile}) {
    const std::filesystem::path file = folder_ / name;
    std::error_code error;
    if (!std::filesystem::exists(file, error)) continue;
    try {
      std::string text = read_text_file(file, kMaxStateBytes);
      Scene scene = parse(text, file.string());
      saved_text_ = std::move(text);
      return scene;
    } catch (const Refusal& refusal) {
      const std::filesystem::path aside = unused_name(folder_, "damaged");
      std::filesystem::rename(file, aside, error);
      spdlog::warn("{}; it is set aside as {}", refusal.what(), aside.filename().string());
    }
  }
  return std::nullopt;
}

std::filesystem::path SavedState::keep_a_copy() const {
  std::filesystem::path copy = unused_name(folder_, "kept");
  write_file_whole(copy, saved_text_);
  return copy;
}

void SavedState::keep_as_preset() {
  if (saved_text_.empty()) return;
  worker_.submit(
      [file = folder_ / "presets/before-reload.toml", text = saved_text_] { write_file_whole(file, text); },
      [this](const std::optional<Refusal>& failure) { failure_ = failure; });
}

void SavedState::save(const Controller& controller) {
  const std::string body = controller.scene_text();
  std::string text = state_heading(body) + body;
  std::error_code error;
  if (text == saved_text_ && std::filesystem::exists(folder_ / kStateFile, error)) return;
  worker_.submit(
      [folder = folder_, text, before = saved_text_] {
        if (!before.empty()) write_file_whole(folder / kPreviousFile, before);
        write_file_whole(folder / kStateFile, text);
      },
      [this, text](const std::optional<Refusal>& failure) {
        if (!failure) saved_text_ = text;
        if (!std::exchange(failing_, failure.has_value())) failure_ = failure;
      });
}

std::optional<Refusal> SavedState::poll(const Controller& controller, double now_seconds) {
  worker_.poll();
  if (std::exchange(revision_, controller.revision()) != controller.revision())
    due_seconds_ = std::min(due_seconds_, now_seconds + kSaveAfterSeconds);
  if (failing_) due_seconds_ = std::min(due_seconds_, now_seconds + kRetrySaveSeconds);
  if (now_seconds >= due_seconds_ && worker_.pending() == 0) {
    due_seconds_ = now_seconds + kIdleSaveSeconds;
    save(controller);
  }
  return std::exchange(failure_, std::nullopt);
}

void SavedState::finish(const Controller& controller) {
  for (const bool saves : {false, true}) {
    if (saves) save(controller);
    for (; worker_.pending() > 0; worker_.poll()) worker_.wait();
  }
  if (failure_) spdlog::warn("{}", failure_->what());
}

Scene with_actions_of(Scene state, const Scene& scene) {
  const osc::Message* creation = nullptr;
  for (const Scene::Line& line : scene.instrument_lines) {
    const std::string& address = line.message.address;
    if (address == "/server/new") creation = &line.message;
    if (creation == nullptr || branch_of(address) != std::get<std::string>(creation->arguments[1])) continue;
    const auto same = std::ranges::find_if(state.instrument_lines, [&](const Scene::Line& other) {
      return other.message.address == creation->address && other.message.arguments == creation->arguments;
    });
    const Entry& entry = *instrument_type(std::get<std::string>(creation->arguments[0]))
                              .table.find(address.substr(branch_of(address).size() + 2));
    // An action that sets parameters goes before the saved values, so that those win.
    if (same != state.instrument_lines.end() && entry.kind == Entry::Kind::kAction)
      state.instrument_lines.insert(entry.implies ? same + 1 : state.instrument_lines.end(), line);
  }
  return state;
}

}  // namespace weft
