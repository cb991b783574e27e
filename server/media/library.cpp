#include "media/library.h"

#include <unistd.h>

#include <algorithm>
#include <cerrno>

#include "base/limits.h"
#include "base/refusal.h"
#include "base/text.h"
#include "media/file_bytes.h"

namespace weft {
namespace {

std::string stamp_of(const std::filesystem::path& path) {
  std::error_code error;
  return fmt::format("{} {}", std::filesystem::file_size(path, error),
                     std::filesystem::last_write_time(path, error).time_since_epoch().count());
}

/// FILE of `FILE:ENTRY`.
std::string file_name_of(const MediaSource& source) {
  return source.name.substr(0, source.name.size() - (source.entry.empty() ? 0 : source.entry.size() + 1));
}

/// It depends on the contents, since a file may be replaced by another of the same size and date. The name is
/// part of it because warnings quote that.
std::string cache_key(const MediaSource& source) {
  return fmt::format("{}\n{}\n{}\n{}", source.name, source.format->noun, source.entry,
                     FileBytes(source.path).hash());
}

/// Empty if `name` means no instrument. With a slash in front, an instrument may share a built-in's name.
std::string instrument_named(const AssetFormat& format, const std::string& name, Trust trust) {
  const bool has_slash = name.starts_with('/');
  std::string plain = name.substr(has_slash ? 1 : 0);
  if (format.of_instrument == nullptr || !is_plain_name(plain)) return {};
  if (format.takes_bare_instrument) return plain;
  // A scene may name a file in the root folder.
  std::error_code error;
  return has_slash && !(trust == Trust::kLocal && std::filesystem::is_regular_file(name, error)) ? plain : "";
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

size_t channel_colon(const std::string& name) {
  const size_t colon = name.find_last_not_of("0123456789");
  return colon != std::string::npos && colon > 0 && colon + 1 < name.size() && name[colon] == ':'
             ? colon
             : std::string::npos;
}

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
    const bool may_be_instrument = format.of_instrument != nullptr && is_plain_name(name);
    return Refusal(Fault::kFile, "'{}' is no built-in {}; those are {}{}", name, format.noun,
                   join(builtin_names, ", "), may_be_instrument ? "; an instrument is written /" + name : "");
  };
  if (marked) throw no_builtin();
  if (const std::string instrument = instrument_named(format, name, trust); !instrument.empty())
    return {.format = &format, .name = name, .instrument = instrument};
  try {
    return find_file_source(format, name, trust);
  } catch (const Refusal& refusal) {
    const bool meant_as_builtin =
        format.own_extension.empty() && name.find_first_of("./") == std::string::npos;
    if (refusal.fault() == Fault::kFile && meant_as_builtin) throw no_builtin();
    throw;
  }
}

MediaSource MediaLibrary::find_file_source(const AssetFormat& format, const std::string& name,
                                           Trust trust) const {
  const auto source_of = [&](const std::string& file, const std::string& entry) {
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
  const auto split_at = [&](size_t colon) {
    return source_of(name.substr(0, colon), name.substr(colon + 1));
  };

  if (!format.own_extension.empty())
    return source_of(
        std::filesystem::path(name).has_extension() ? name : with_extension(name, format.own_extension), "");
  if (!format.entry_extension.empty()) {
    const size_t ending = lower_case(name).rfind(format.entry_extension + ':');
    if (ending != std::string::npos) return split_at(ending + format.entry_extension.size());
  }
  const size_t colon = name.rfind(':');
  const bool names_stereo = colon != std::string::npos && lower_case(name.substr(colon + 1)) == kStereoEntry;
  try {
    return source_of(name, "");  // a file that really has a name such as `take:2` wins
  } catch (const Refusal& refusal) {
    const bool names_channels = names_stereo || channel_colon(name) != std::string::npos;
    if (!format.takes_channel || refusal.fault() != Fault::kFile || !names_channels) throw;
  }
  if (!names_stereo) return split_at(colon);
  if (!format.takes_stereo) {
    throw Refusal(Fault::kValue, "this plays one channel, so it takes no ':stereo'; give '{0}', or '{0}:1'",
                  name.substr(0, colon));
  }
  return source_of(name.substr(0, colon), std::string(kStereoEntry));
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
  if (source.builtin != nullptr) {
    const std::lock_guard lock(mutex_);
    AssetPtr& kept = builtins_[source.builtin];
    if (!kept) kept = source.builtin->make(sample_rate_);
    return kept;
  }
  try {
    std::vector<Warning> warnings;
    AssetPtr asset = load_file(source, warnings);
    const WarningPlace place(fmt::format("the {} '{}'", source.format->noun, source.name));
    for (const Warning& warning : warnings) warn({warning.text, warning.text});
    return asset;
  } catch (const Refusal& refusal) {
    throw Refusal(refusal.fault(), "cannot load the {} '{}': {}", source.format->noun, source.name,
                  refusal.what());
  } catch (const std::bad_alloc&) {
    throw Refusal(Fault::kLimit, "there is not enough memory for the {} '{}'", source.format->noun,
                  source.name);
  }
}

AssetPtr MediaLibrary::load_file(const MediaSource& source, std::vector<Warning>& warnings) {
  const std::string key = cache_key(source);
  std::unique_lock lock(mutex_);
  std::erase_if(files_, [](const auto& item) { return item.second.asset.expired(); });
  if (AssetPtr shared = files_[key].asset.lock()) {
    warnings = files_[key].warnings;
    return shared;
  }
  lock.unlock();
  WarningCollector collector;
  AssetPtr asset = source.format->load({source.path, sample_rate_, source.entry, file_name_of(source)});
  warnings = collector.take();
  lock.lock();
  files_[key] = {asset, warnings};
  return asset;
}

}  // namespace weft
