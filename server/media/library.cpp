#include "media/library.h"

#include <unistd.h>

#include <algorithm>
#include <cerrno>

#include "base/limits.h"
#include "base/refusal.h"
#include "base/text.h"

namespace weft {
namespace {

std::string stamp_of(const std::filesystem::path& path) {
  std::error_code error;
  return fmt::format("{} {}", std::filesystem::file_size(path, error),
                     std::filesystem::last_write_time(path, error).time_since_epoch().count());
}

std::string cache_key(const MediaSource& source) {
  return fmt::format("{}\n{}\n{}\n{}\n{}", source.held ? source.name : "", source.format->noun,
                     source.path.string(), source.entry, stamp_of(source.path));
}

bool write_all(int descriptor, std::string_view bytes) {
  while (!bytes.empty()) {
    const ssize_t written = write(descriptor, bytes.data(), bytes.size());
    if (written < 0 && errno == EINTR) continue;
    if (written <= 0) return false;
    bytes.remove_prefix(written);
  }
  return true;
}

}  // namespace

MediaSource MediaLibrary::find(const AssetFormat& format, const std::string& name, Trust trust) const {
  constexpr std::string_view kPrefix = "builtin:";
  const std::string lower = lower_case(name);
  const bool marked = lower.starts_with(kPrefix);
  std::vector<std::string> builtin_names;
  for (const AssetFormat::Builtin& builtin : format.builtins) {
    if (builtin.name == lower.substr(marked ? kPrefix.size() : 0)) return {&format, name, &builtin};
    builtin_names.push_back(builtin.name);
  }
  for (const AssetFormat::Builtin& builtin : format.unlisted_builtins) {
    if (builtin.name == lower.substr(marked ? kPrefix.size() : 0)) return {&format, name, &builtin};
  }
  if (!format.unlisted_builtins.empty())
    builtin_names.push_back(format.unlisted_builtins.front().name + " to " +
                            format.unlisted_builtins.back().name);
  const auto no_builtin = [&] {
    return Refusal(Fault::kFile, "'{}' is no built-in {}; those are {}", name, format.noun,
                   join(builtin_names, ", "));
  };
  if (marked) throw no_builtin();
  // With a slash in front, an instrument may share a built-in's name.
  if (const std::string plain = name.substr(name.starts_with('/') ? 1 : 0);
      format.of_instrument != nullptr && is_plain_name(plain))
    return {.format = &format, .name = name, .instrument = plain};
  const auto file_source = [&](const std::string& file, const std::string& entry) {
    {
      const std::lock_guard lock(mutex_);
      if (const auto held = std::ranges::find(held_, file, &HeldFile::name); held != held_.end()) {
        const std::filesystem::path& path = held->file->path();
        return MediaSource{&format, name, nullptr, path, entry, stamp_of(path), "", held->file};
      }
    }
    const std::filesystem::path path = find_file(folders_, file, trust);
    return MediaSource{&format, name, nullptr, path, entry, stamp_of(path)};
  };
  if (!format.own_extension.empty()) {
    return file_source(
        std::filesystem::path(name).has_extension() ? name : with_extension(name, format.own_extension), "");
  }

  const size_t ending =
      format.entry_extension.empty() ? std::string::npos : lower.rfind(format.entry_extension + ':');
  const std::string file =
      ending == std::string::npos ? name : name.substr(0, ending + format.entry_extension.size());
  try {
    return file_source(file, name.substr(std::min(file.size() + 1, name.size())));
  } catch (const Refusal& refusal) {
    if (refusal.fault() == Fault::kFile && name.find_first_of("./") == std::string::npos) throw no_builtin();
    throw;
  }
}

std::string MediaLibrary::hold(const std::string& name, std::string_view bytes) {
  constexpr size_t kMaxHeldFiles = 64;
  const std::shared_ptr<const platform::ScratchFile> file = platform::ScratchFile::create();
  if (!file || !write_all(file->descriptor(), bytes))
    throw Refusal(Fault::kLimit, "there is not enough memory for '{}'", name);
  const std::lock_guard lock(mutex_);
  std::erase_if(held_, [&](const HeldFile& held) { return held.name == name; });
  held_.push_front({name, bytes.size(), file});
  size_t total_bytes = 0;
  size_t count = 0;
  std::erase_if(held_, [&](const HeldFile& held) {
    return (total_bytes += held.size_bytes) > limits::kMaxHeldUploadBytes || ++count > kMaxHeldFiles;
  });
  return name;
}

AssetPtr MediaLibrary::load(const MediaSource& source) {
  if (!source.instrument.empty()) return source.format->of_instrument(source.instrument);
  std::unique_lock lock(mutex_);
  if (source.builtin != nullptr) {
    AssetPtr& kept = builtins_[source.builtin];
    if (!kept) kept = source.builtin->make(sample_rate_);
    return kept;
  }
  std::erase_if(files_, [](const auto& item) { return item.second.expired(); });
  const std::string key = cache_key(source);
  if (AssetPtr shared = files_[key].lock()) return shared;

  lock.unlock();
  AssetPtr asset;
  try {
    asset = source.format->load(source.path, source.entry, sample_rate_);
  } catch (const Refusal& refusal) {
    throw Refusal(refusal.fault(), "cannot load the {} '{}': {}", source.format->noun, source.name,
                  refusal.what());
  } catch (const std::bad_alloc&) {
    throw Refusal(Fault::kLimit, "there is not enough memory for the {} '{}'", source.format->noun,
                  source.name);
  }
  lock.lock();
  files_[key] = asset;
  return asset;
}

}  // namespace weft
