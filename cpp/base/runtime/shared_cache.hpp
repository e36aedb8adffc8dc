// Lets threads share objects that are costly to make. An object is kept only while someone holds
// it.
#pragma once

#include <memory>
#include <mutex>
#include <string_view>
#include <unordered_map>
#include <vector>

namespace tsextend {

template <class T>
class SharedCache {
 public:
  // The numbers that determine an object.
  using Key = std::vector<double>;

  // Returns the object with this key, or else make(), which may return null. Two threads may each
  // make an object for the same key.
  template <class Make>
  std::shared_ptr<T> find(const Key& key, Make make) {
    const std::size_t hash = std::hash<std::string_view>()(
        {reinterpret_cast<const char*>(key.data()), key.size() * sizeof(double)});
    {
      const std::scoped_lock lock(mutex_);
      const auto entry = entries_.find(hash);
      auto found = entry == entries_.end() ? nullptr : entry->second.object.lock();
      if (found && entry->second.key == key) return found;
    }
    std::shared_ptr<T> made = make();
    const std::scoped_lock lock(mutex_);
    if (entries_.size() >= purge_at_) {
      std::erase_if(entries_, [](const auto& item) { return item.second.object.expired(); });
      purge_at_ = 2 * entries_.size() + 16;
    }
    if (made) entries_[hash] = {key, made};
    return made;
  }

 private:
  struct Entry {
    Key key;
    std::weak_ptr<T> object;
  };

  std::mutex mutex_;
  std::unordered_map<std::size_t, Entry> entries_;
  std::size_t purge_at_ = 16;  // the size at which expired entries are next removed
};

}  // namespace tsextend
