#pragma once

#include <petscksp.h>

#include <kyfan/core/errors.hpp>
#include <memory>
#include <type_traits>

static_assert(std::is_same_v<PetscScalar, double>,
              "kyfan needs a PETSc built for real numbers in double precision");

namespace kyfan::petsc {

/// A call into PETSc has failed.
class Error : public std::runtime_error {
public:
    /// `what()` returns the message.
    Error(PetscErrorCode code, const std::string& message) : std::runtime_error(message), code_(code) {}
    [[nodiscard]] PetscErrorCode code() const { return code_; }  ///< What the call returned.

private:
    PetscErrorCode code_;
};

}  // namespace kyfan::petsc

namespace kyfan::detail::petsc {

/// While it lives, PETSc's errors are noted here. The default handler would print them, and end all ranks but one.
class ErrorTrap {
public:
    ErrorTrap() { static_cast<void>(PetscPushErrorHandler(note, this)); }
    ~ErrorTrap() { static_cast<void>(PetscPopErrorHandler()); }
    ErrorTrap(const ErrorTrap&) = delete;
    ErrorTrap& operator=(const ErrorTrap&) = delete;

    void check(PetscErrorCode code) const {
        if (code != 0) {
            const char* kind = nullptr;
            static_cast<void>(PetscErrorMessage(code, &kind, nullptr));
            throw kyfan::petsc::Error(
                code, join("PETSc error ", static_cast<int>(code), ": ", kind != nullptr ? kind : "", cause_));
        }
    }

private:
    static PetscErrorCode note(MPI_Comm /*comm*/, int /*line*/, const char* function, const char* /*file*/,
                               PetscErrorCode code, PetscErrorType type, const char* message, void* trap) {
        if (type == PETSC_ERROR_INITIAL && function != nullptr && message != nullptr) {
            static_cast<ErrorTrap*>(trap)->cause_ = join(", in ", function, ": ", message);
        }
        return code;
    }

    std::string cause_;
};

/// Calls a function that returns a PETSc error code, or nothing.
template <class Function, class... Arguments>
void call(Function&& function, Arguments... arguments) {
    const ErrorTrap trap;
    if constexpr (std::is_void_v<decltype(function(arguments...))>) {
        function(arguments...);
    } else {
        trap.check(static_cast<PetscErrorCode>(function(arguments...)));
    }
}

/// A PETSc object that is given up with its last handle, unless PETSc has been finalised by then.
template <class Object>
class Handle {
public:
    Handle() = default;

    /// `create(arguments..., &object)` makes it.
    template <class Create, class... Arguments>
    static Handle made_by(Create create, Arguments... arguments) {
        Object object = nullptr;
        call(create, arguments..., &object);
        return Handle(object);
    }

    /// One more reference to the user's object.
    static Handle sharing(std::string_view name, Object object) {
        if (object == nullptr) {
            reject(name, " is null");
        }
        call(PetscObjectReference, reinterpret_cast<PetscObject>(object));
        return Handle(object);
    }

    [[nodiscard]] Object get() const { return object_.get(); }

private:
    explicit Handle(Object object) : object_(object, release) {}

    static void release(Object object) {
        if (PetscFinalizeCalled == PETSC_FALSE) {
            auto base = reinterpret_cast<PetscObject>(object);
            static_cast<void>(PetscObjectDestroy(&base));
        }
    }

    std::shared_ptr<std::remove_pointer_t<Object>> object_;
};

/// While it lives, a `Vec` without storage stands for this memory.
class Placed {
public:
    Placed(const Handle<Vec>& shell, const double* data) : vec_(shell.get()) { call(VecPlaceArray, vec_, data); }
    ~Placed() { static_cast<void>(VecResetArray(vec_)); }
    Placed(const Placed&) = delete;
    Placed& operator=(const Placed&) = delete;

    [[nodiscard]] Vec get() const { return vec_; }

private:
    Vec vec_;
};

/// A `Vec` without storage, for `Placed`.
inline Handle<Vec> shell_vector(MPI_Comm comm, Index rows, PetscInt block_size = 1) {
    return Handle<Vec>::made_by(VecCreateMPIWithArray, comm, block_size, static_cast<PetscInt>(rows),
                                PetscInt{PETSC_DECIDE}, nullptr);
}

template <class Object>
MPI_Comm comm_of(Object object) {
    return PetscObjectComm(reinterpret_cast<PetscObject>(object));
}

/// Whether some option starts like this, such as "-pc_".
inline bool has_option(std::string_view start) {
    char* all = nullptr;
    call(PetscOptionsGetAll, nullptr, &all);
    const bool found =
        (" " + std::string(all != nullptr ? all : "")).find(" " + std::string(start)) != std::string::npos;
    static_cast<void>(PetscFree(all));
    return found;
}

}  // namespace kyfan::detail::petsc
