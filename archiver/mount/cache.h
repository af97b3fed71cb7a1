// What keeps a mount's memory bounded, however much is read through it. Both are thread-safe.
#pragma once

#include <algorithm>
#include <list>
#include <map>
#include <memory>
#include <mutex>

#include "archiver/archive/archive.h"

namespace harc::mount {

// Forgets what was used longest ago, but never the newest value.
template <typename Key, typename Value>
class Cache {
 public:
  explicit Cache(size_t max_bytes) : max_bytes_(max_bytes) {}

  // The value with the greatest key that is not after this one, or null.
  std::shared_ptr<Value> at_or_before(const Key& key) {
    const std::lock_guard lock(mutex_);
    const auto after = items_.upper_bound(key);
    return after == items_.begin() ? nullptr : touch(std::prev(after)->second);
  }

  // Returns the key's value, which is this one only if it had none.
  std::shared_ptr<Value> add(Key key, std::shared_ptr<Value> value, size_t bytes) {
    const std::lock_guard lock(mutex_);
    const auto [item, is_new] = items_.try_emplace(std::move(key));
    if (!is_new) return touch(item->second);
    item->second = {value, 0, by_age_.insert(by_age_.end(), &item->first)};
    set_size(item->second, bytes);
    return value;
  }

  // For a value that has been filled since it was added.
  void resize(const Key& key, size_t bytes) {
    const std::lock_guard lock(mutex_);
    if (const auto item = items_.find(key); item != items_.end()) set_size(item->second, bytes);
  }

 private:
  struct Item {
    std::shared_ptr<Value> value;
    size_t bytes = 0;
    typename std::list<const Key*>::iterator age;
  };

  std::shared_ptr<Value> touch(Item& item) {
    by_age_.splice(by_age_.end(), by_age_, item.age);
    return item.value;
  }

  void set_size(Item& item, size_t bytes) {
    bytes_ += bytes - std::exchange(item.bytes, bytes);
    while (bytes_ > max_bytes_ && by_age_.size() > 1) {
      const auto oldest = items_.find(*by_age_.front());
      bytes_ -= oldest->second.bytes;
      by_age_.pop_front();
      items_.erase(oldest);
    }
  }

  std::mutex mutex_;
  size_t max_bytes_;
  size_t bytes_ = 0;
  std::map<Key, Item> items_;
  std::list<const Key*> by_age_;
};

// Lends cursors or readers, each to one thread at a time. The one that came back last goes out
// first, since it still holds the blocks next to those that are wanted now. An idle one keeps its
// archive open, so this also bounds the open files of a folder with many nights.
template <typename Tool>
class Pool {
 public:
  explicit Pool(size_t max_idle) : max_idle_(max_idle) {}

  // Calls use(tool), after make() if none is idle. A tool that throws is not used again.
  template <typename Make, typename Use>
  void lend(const std::shared_ptr<const Archive>& archive, Make make, Use use) {
    std::list<Item> lent;
    std::unique_lock lock(mutex_);
    const auto found = std::ranges::find(idle_, archive, &Item::archive);
    if (found != idle_.end()) lent.splice(lent.end(), idle_, found);
    lock.unlock();
    if (lent.empty()) lent.push_back({archive, make()});
    use(*lent.front().tool);
    lock.lock();
    idle_.splice(idle_.begin(), lent);
    if (idle_.size() > max_idle_) idle_.pop_back();
  }

 private:
  struct Item {
    std::shared_ptr<const Archive> archive;
    std::unique_ptr<Tool> tool;
  };

  std::mutex mutex_;
  size_t max_idle_;
  std::list<Item> idle_;
};

}  // namespace harc::mount
