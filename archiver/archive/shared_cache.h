// Keeps what is costly to make and is needed by several threads at about the same time.
#pragma once

#include <list>
#include <map>
#include <memory>
#include <mutex>

namespace harc {

// Thread-safe. What was used longest ago goes first, and lives on while someone holds it.
template <typename Key, typename Value>
class SharedCache {
 public:
  explicit SharedCache(size_t capacity) : capacity_(capacity) {}

  // Each thread that comes to use the cache adds the room that its work takes.
  void grow(size_t capacity) {
    const std::lock_guard lock(mutex_);
    capacity_ += capacity;
  }

  // Calls fill(Value&) unless the value is there, or waits for the thread that is doing so. If
  // `fill` throws, the next caller tries again.
  template <typename Fill>
  std::shared_ptr<const Value> get(const Key& key, size_t cost, Fill fill) {
    const std::shared_ptr<Slot> slot = slot_for(key, cost);
    const std::lock_guard lock(slot->mutex);
    if (!slot->is_filled) fill(slot->value);
    slot->is_filled = true;
    return {slot, &slot->value};
  }

 private:
  struct Slot {
    Key key;
    size_t cost = 0;
    std::mutex mutex;
    bool is_filled = false;
    Value value;
  };
  using Slots = std::list<std::shared_ptr<Slot>>;

  std::shared_ptr<Slot> slot_for(const Key& key, size_t cost) {
    const std::lock_guard lock(mutex_);
    if (const auto found = places_.find(key); found != places_.end()) {
      newest_first_.splice(newest_first_.begin(), newest_first_, found->second);
      return newest_first_.front();
    }
    constexpr size_t kSlotCost = 512;
    for (used_ += cost + kSlotCost; used_ > capacity_ && !places_.empty();
         newest_first_.pop_back()) {
      used_ -= newest_first_.back()->cost;
      places_.erase(newest_first_.back()->key);
    }
    std::shared_ptr<Slot> slot = newest_first_.emplace_front(std::make_shared<Slot>());
    slot->key = key;
    slot->cost = cost + kSlotCost;
    places_[key] = newest_first_.begin();
    return slot;
  }

  std::mutex mutex_;
  size_t capacity_;
  size_t used_ = 0;
  Slots newest_first_;
  std::map<Key, typename Slots::iterator> places_;
};

}  // namespace harc
