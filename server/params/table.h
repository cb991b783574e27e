#pragma once

#include <map>
#include <string_view>

#include "params/entry.h"

namespace weft {

/// Handles on a table's entries, by kind.
struct Param {
  int index = 0;
  int slot = 0;
};

struct Action {
  int index = 0;
  bool operator==(const Action&) const = default;
};

struct Stream {
  int index = 0;
  bool operator==(const Stream&) const = default;
};

/// The one description of an instrument's addresses, from which dispatch, checks, queries, scenes and
/// the reference all derive. Derive from it, and declare each entry as a member, in one line:
///
///     Param size = param("size W H", counts(1, 1024, "cells"), {70, 70}, "The grid's shape.");
///
/// A scene applies its keys in the order of declaration. A table never changes once it is built.
class Table {
 public:
  Table() = default;
  Table(const Table&) = delete;
  Table& operator=(const Table&) = delete;
  virtual ~Table() = default;

  [[nodiscard]] const std::vector<Entry>& entries() const { return entries_; }
  [[nodiscard]] const Entry& operator[](int index) const { return entries_[index]; }
  /// Null if no address has that name.
  [[nodiscard]] const Entry* find(std::string_view name) const;
  [[nodiscard]] int slot_count() const { return slot_count_; }

  /// Their entries' indices.
  [[nodiscard]] const std::vector<int>& derived_assets() const { return derived_assets_; }

  /// What the user should be told about these values, such as a model slowed by its work budget.
  [[nodiscard]] virtual std::string warning(const Values& /*values*/) const { return {}; }

 protected:
  /// `usage` is the name, then a label for each value if there are several. Changes take `smoothing_ms`.
  Param param(std::string_view usage, std::vector<Field> fields, std::vector<float> defaults,
              std::string description, float smoothing_ms = 0);
  Param param(std::string_view usage, const Field& field, std::vector<float> defaults,
              std::string description, float smoothing_ms = 0);
  Param toggle(std::string_view name, bool on, std::string description, float smoothing_ms = 0);
  /// The first of `choices`, which are separated by spaces, is the default.
  Param choice(std::string_view name, std::string_view choices, std::string description);
  Param list(std::string_view usage, const Field& field, size_t capacity, std::vector<float> defaults,
             std::string description);
  Param file(std::string_view name, const AssetFormat& format, std::string builtin, std::string description);
  /// An address of its own for value `position` of `whole`.
  Param part(std::string_view name, Param whole, int position, std::string description);
  /// In `usage`, brackets mark the optional tail: "tile X Y [W H]".
  Action action(std::string_view usage, std::vector<Field> fields, std::string description);
  /// An action that loads a file. The instrument sees the asset change, as with a parameter.
  Param file_action(std::string_view name, const AssetFormat& format, std::string description);
  /// An action that writes a frame of `stream` to a file. The instrument takes no part in it.
  Action save_action(std::string_view name, Stream stream, const AssetFormat& format,
                     FrameExport::Encode encode, std::string description);
  /// An action that makes such a file and loads it into the instrument that its argument names, as
  /// `folder/NAME`. That instrument needs a parameter that `receives` the format's noun.
  Action transfer_action(std::string_view name, Stream stream, const AssetFormat& format,
                         FrameExport::Encode encode, std::string folder, std::string description);
  /// `usage` is the name below `state/`, then the parts of a record.
  Stream stream(std::string_view usage, size_t max_records, std::string description);
  /// An asset that is derived anew, off the audio thread, whenever one of `inputs` changes. Journals know it
  /// by `name`.
  Param derived_asset(std::string_view name, std::initializer_list<Param> inputs,
                      decltype(Entry::derive) derive);

  /// Marks parameters that a type gained after its first release. A preset that was saved before then sets
  /// them to their defaults, so that it sounds as it did.
  void added_in_release(int release, std::initializer_list<Param> params) {
    for (const Param added : params) entries_[added.index].since_release = release;
  }

  /// For the rarer properties, in a constructor.
  Entry& entry(int index) { return entries_[index]; }

 private:
  Entry& add(Entry::Kind kind, std::string_view usage, std::vector<Field> fields, std::string description);
  Param take_slots(Entry& entry, size_t count);

  std::vector<Entry> entries_;
  std::map<std::string, int, std::less<>> by_name_;
  std::vector<int> derived_assets_;
  int slot_count_ = 0;
};

}  // namespace weft
