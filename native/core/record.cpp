#include "core/record.h"

#include <cmath>

#include "core/failure.h"

namespace splines {
namespace {

[[noreturn]] void refuse(const char* name, const std::string& rule) {
  throw Failure("BINDING", std::string("the native binding needs ") + name + " to be " + rule);
}

}  // namespace

Record& Record::set(std::string name, Value value) {
  for (Field& field : fields_) {
    if (field.first == name) {
      field.second = std::move(value);
      return *this;
    }
  }
  fields_.emplace_back(std::move(name), std::move(value));
  return *this;
}

const Record::Value* Record::find(const char* name) const {
  const std::string_view wanted = name;
  for (const Field& field : fields_) {
    if (field.first == wanted) return &field.second;
  }
  return nullptr;
}

template <class Type>
const Type& Record::read(const char* name, const char* description) const {
  const Type* value = std::get_if<Type>(find(name));
  if (value == nullptr) refuse(name, description);
  return *value;
}

double Record::number(const char* name) const { return read<double>(name, "a number"); }

size_t Record::count(const char* name, size_t least, size_t most) const {
  const double value = number(name);
  if (!(value >= double(least) && value <= double(most)) || value != std::floor(value)) {
    refuse(name, "an integer from " + text(least) + " to " + text(most));
  }
  return size_t(value);
}

const std::string& Record::word(const char* name) const {
  return read<std::string>(name, "a string");
}

const Array& Record::array(const char* name) const { return read<Array>(name, "a Float64Array"); }

const Array& Record::array(const char* name, size_t size) const {
  const Array& values = array(name);
  if (values.size() != size) refuse(name, "of length " + text(size));
  return values;
}

const std::vector<Record>& Record::records(const char* name) const {
  return read<std::vector<Record>>(name, "an array of objects");
}

}  // namespace splines
