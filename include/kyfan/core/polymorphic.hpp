#pragma once

#include <utility>

namespace kyfan::detail {

/// Owns an object of a class derived from `Base`, or none, and copies it as a value. It can be copied and destroyed
/// where `Base` is only declared.
///
/// It also holds large members apart from their owners. One allocation above 1 kB makes glibc merge its free lists,
/// which takes a quarter of the time of a tiny solve.
template <class Base>
class Polymorphic {
public:
    Polymorphic() = default;

    template <class Derived = Base, class... Arguments>
    static Polymorphic make(Arguments&&... arguments) {
        Polymorphic made;
        made.object_ = new Derived(std::forward<Arguments>(arguments)...);
        made.copy_ = [](const Base* object) -> Base* { return new Derived(*static_cast<const Derived*>(object)); };
        made.destroy_ = [](Base* object) { delete static_cast<Derived*>(object); };
        return made;
    }

    Polymorphic(const Polymorphic& other)
        : object_(other ? other.copy_(other.object_) : nullptr), copy_(other.copy_), destroy_(other.destroy_) {}
    Polymorphic(Polymorphic&& other) noexcept
        : object_(std::exchange(other.object_, nullptr)), copy_(other.copy_), destroy_(other.destroy_) {}
    Polymorphic& operator=(Polymorphic other) noexcept {
        std::swap(object_, other.object_);
        std::swap(copy_, other.copy_);
        std::swap(destroy_, other.destroy_);
        return *this;
    }
    ~Polymorphic() {
        if (object_ != nullptr) {
            destroy_(object_);
        }
    }

    explicit operator bool() const { return object_ != nullptr; }
    Base& operator*() { return *object_; }
    const Base& operator*() const { return *object_; }
    Base* operator->() { return object_; }
    const Base* operator->() const { return object_; }

private:
    Base* object_ = nullptr;
    Base* (*copy_)(const Base*) = nullptr;
    void (*destroy_)(Base*) = nullptr;
};

}  // namespace kyfan::detail
