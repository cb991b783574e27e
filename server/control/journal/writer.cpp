#include "control/journal/writer.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <utility>

#include "control/journal/journal.h"

namespace weft {
namespace {

constexpr double kFlushSeconds = 0.2;
/// While nothing happens, the time is noted this often, so that a killed server's journal has its length.
constexpr double kTimeLineSeconds = 1;
constexpr size_t kMaxUnwrittenBytes = 64 << 20;

std::string journal_quoted(std::string_view text) {
  std::string quoted = "\"";
  for (const char c : text) {
    if (c == '"' || c == '\\') quoted += '\\';
    quoted += c;
  }
  return quoted + '"';
}

std::string journal_file(const MediaSource& source) {
  // A file that is only in memory has no path that would outlast the server.
  if (source.held)
    return fmt::format("{} \"\" {}", journal_quoted(source.name), journal_quoted(source.stamp));
  const std::string path =
      source.entry.empty() ? source.path.string() : source.path.string() + ':' + source.entry;
  return fmt::format("{} {} {}", journal_quoted(source.name), journal_quoted(path),
                     journal_quoted(source.stamp));
}

Refusal journal_failure(const std::filesystem::path& path) {
  const std::string cause = std::generic_category().message(errno);
  return {Fault::kFile, "cannot write the journal {}: {}", path.string(), cause};
}

}  // namespace

JournalWriter::JournalWriter(const std::filesystem::path& path, const Engine& engine,
                             const std::string& layout)
    : path_(path), engine_(engine) {
  FILE* file = std::fopen(path.c_str(), "we");
  if (file == nullptr) throw journal_failure(path);
  file_.reset(file, std::fclose);
  unwritten_ = fmt::format("0 {} {}\n0 /rate {}\n0 /layout {}\n", Journal::kMark, Journal::kFormat,
                           engine.sample_rate(), journal_quoted(layout));
}

const std::string& JournalWriter::journal_name_of(Node& node, int64_t frame) {
  if (!node.is_instrument()) return node.name;
  if (node.journal_name.empty()) {
    // An instrument that is fading out can still get commands after another has taken its name.
    const int number = ++uses_of_name_[node.name];
    node.journal_name = number == 1 ? node.name : fmt::format("{}~{}", node.name, number);
    unwritten_ += fmt::format("{} /new {} {} {}\n", frame, node.type->name, journal_quoted(node.journal_name),
                              node.initial_seed);
  }
  return node.journal_name;
}

void JournalWriter::record(const Step& step, int64_t frame) {
  const std::string branch = "/" + journal_name_of(*step.node(), frame);
  const std::string address = step.target() != nullptr ? branch + "/" + step.target()->entry->name : branch;
  const auto line = [&](const char* verb, const std::string& rest = {}) {
    unwritten_ += fmt::format("{} {} {}{}{}\n", frame, verb, address, rest.empty() ? "" : " ", rest);
  };
  const auto numbers = [](std::span<const float> values) { return fmt::to_string(fmt::join(values, " ")); };
  // Its inputs may have changed again since it was derived, so they are written down with it.
  const auto derived_asset_lines = [&](const InstallDerivedAsset& install) {
    for (const int index : install.target.entry->inputs) {
      const Entry& input = install.target.node->table[index];
      const std::string value = input.is_file() ? journal_file(install.derivation->files.at(index))
                                                : numbers(install.derivation->values.all(param_of(input)));
      unwritten_ += fmt::format("{} /from {}/{} {}\n", frame, branch, input.name, value);
    }
    line("/product");
  };
  std::visit(
      Overloaded{
          [&](const WriteValues& write) {
            line(write.glide_path == Values::Path::kShortestTurn ? "/turn" : "/set",
                 fmt::format("{} {}", write.glide_frames, numbers(write.values)));
          },
          [&](const LoadFile& load) { line("/file", journal_file(*load.source)); }, derived_asset_lines,
          [&](const RunAction& action) { line("/act", numbers(action.arguments)); },
          [&](const ExportFrame& exported) {
            line("/capture", exported.destination ? journal_quoted(exported.destination->node->name) : "");
          },
          [&](const StartInstrument& /*start*/) { line("/start"); },
          [&](const StopInstrument& /*stop*/) { line("/stop"); }, [](const auto& /*changes no sound*/) {}},
      step.operation);
}

void JournalWriter::record(const Transaction& transaction) {
  if (!file_ || transaction.cancelled) return;
  for (const Step& step : transaction.steps) {
    if (step.is_for_engine() && step.node() != nullptr) record(step, transaction.applied_frame);
  }
}

void JournalWriter::record_overload_limit(int64_t frame, int grains) {
  if (file_) unwritten_ += fmt::format("{} /shed {}\n", frame, grains);
}

void JournalWriter::flush() {
  if (!file_ || unwritten_.empty() || worker_.pending() > 0) return;
  worker_.submit(
      [file = file_, path = path_, text = std::exchange(unwritten_, {})] {
        if (std::fwrite(text.data(), 1, text.size(), file.get()) != text.size() ||
            std::fflush(file.get()) != 0)
          throw journal_failure(path);
      },
      [this](const std::optional<Refusal>& failure) {
        if (failure) failure_ = failure;
      });
}

std::optional<Refusal> JournalWriter::poll(double now_seconds) {
  worker_.poll();
  if (unwritten_.size() > kMaxUnwrittenBytes)
    failure_ = Refusal(Fault::kFile, "the disk is too slow for the journal {}", path_.string());
  if (failure_) {
    file_.reset();
    unwritten_.clear();
  }
  if (file_ && now_seconds >= flush_due_seconds_) {
    flush_due_seconds_ = now_seconds + kFlushSeconds;
    if (static_cast<double>(engine_.frame() - last_time_frame_) >= kTimeLineSeconds * engine_.sample_rate()) {
      unwritten_ += fmt::format("{} /time\n", last_time_frame_ = engine_.frame());
    }
    flush();
  }
  return std::exchange(failure_, std::nullopt);
}

std::optional<Refusal> JournalWriter::finish() {
  if (const auto frame = engine_.closing_frame()) unwritten_ += fmt::format("{} /close\n", *frame);
  unwritten_ += fmt::format("{} /time\n", engine_.frame());
  for (int round = 0; round < 2; ++round) {  // what is being written, then the rest
    flush();
    worker_.wait();
    worker_.poll();
  }
  return std::exchange(failure_, std::nullopt);
}

}  // namespace weft
