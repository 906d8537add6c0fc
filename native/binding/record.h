// JavaScript values, held without Node-API so that any thread may use them. They are read into
// options structs and written from result structs in this folder, and go no further.
#pragma once

#include <optional>
#include <string>
#include <type_traits>
#include <utility>
#include <variant>
#include <vector>

#include "core/array.h"

namespace splines {

struct Value;
struct Field;
using List = std::vector<Value>;

// An object. Its members are defined out of line, which keeps this header quick to compile.
class Record {
 public:
  Record();
  Record(const Record& other);
  Record(Record&& other) noexcept;
  Record& operator=(const Record& other);
  Record& operator=(Record&& other) noexcept;
  ~Record();

  // Adds a field. An empty optional adds none.
  Record& set(std::string name, Value value);
  const std::vector<Field>& fields() const { return fields_; }
  std::vector<Field>& fields() { return fields_; }

 private:
  std::vector<Field> fields_;
};

struct Value {
  std::variant<std::monostate, bool, double, std::string, Array, Record, List> held;

  Value();
  Value(bool flag);
  Value(double number);
  Value(size_t count);
  Value(const char* word);
  Value(std::string word);
  Value(Array array);
  Value(std::vector<double> numbers);
  Value(Record record);
  Value(List list);
  template <class Held>
  Value(const std::optional<Held>& optional) : Value(optional ? Value(*optional) : Value()) {}
  Value(const Value& other);
  Value(Value&& other) noexcept;
  Value& operator=(const Value& other);
  Value& operator=(Value&& other) noexcept;
  ~Value();

  // Calls visit(array) on each Array in this, however deep.
  template <class Visit>
  void forArrays(const Visit& visit);
};

struct Field {
  std::string name;
  Value value;
};

template <class Visit>
void Value::forArrays(const Visit& visit) {
  if (auto* array = std::get_if<Array>(&held)) {
    visit(*array);
  } else if (auto* record = std::get_if<Record>(&held)) {
    for (Field& field : record->fields()) field.value.forArrays(visit);
  } else if (auto* list = std::get_if<List>(&held)) {
    for (Value& item : *list) item.forArrays(visit);
  }
}

// How JavaScript spells one value of an enum.
template <class Meaning>
struct Word {
  const char* spelling;
  Meaning meaning;
};

// Reads one value of an operation's settings. Each reader throws, naming the setting, if the value
// is absent or of another type.
class Setting {
 public:
  Setting(const Value* value, const char* name) : value_(value), name_(name) {}

  // A field of this object, which may be absent.
  Setting operator[](const char* name) const;
  std::vector<Setting> list() const;

  bool given() const;
  bool isNumber() const;
  bool isWord() const;

  // False if it is absent.
  bool flag() const;
  double number() const;
  std::optional<double> optionalNumber() const;
  size_t count(size_t least, size_t most) const;
  // The index of a column of the table.
  size_t column() const;
  const std::string& word() const;
  // In a blocking call, this is the caller's own memory.
  const Array& array() const;
  const Array& array(size_t size) const;

  template <class Meaning, size_t Count>
  Meaning choice(const Word<Meaning> (&words)[Count]) const {
    for (const Word<Meaning>& known : words) {
      if (word() == known.spelling) return known.meaning;
    }
    std::string listed;
    for (const Word<Meaning>& known : words) {
      listed.append(listed.empty() ? "'" : ", '").append(known.spelling).append("'");
    }
    refuse("one of " + listed + "; got '" + word() + "'");
  }

  [[noreturn]] void refuse(const std::string& rule) const;

 private:
  template <class Type>
  const Type& read(const char* description) const;

  const Value* value_;
  const char* name_;
};

}  // namespace splines
