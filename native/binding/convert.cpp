#include "binding/convert.h"

#include <algorithm>
#include <cstring>

namespace splines {

Array viewOf(const Napi::Value& value) {
  napi_typedarray_type type = napi_int8_array;
  size_t length = 0;
  void* data = nullptr;
  const napi_status status =
      napi_get_typedarray_info(value.Env(), value, &type, &length, &data, nullptr, nullptr);
  require(status == napi_ok && type == napi_float64_array, "typed arrays to be Float64Arrays");
  // An empty array may have no address, and a null column means an absent one.
  static double nothing = 0;
  return {length > 0 && data != nullptr ? static_cast<double*>(data) : &nothing,
          data != nullptr ? length : 0};
}

namespace {

// Node-API's own allocator aborts the process when memory runs out. The constructor throws.
Napi::Float64Array newArray(Napi::Env env, size_t size) {
  constexpr size_t kNeverFails = 1 << 12;
  if (size <= kNeverFails) return Napi::Float64Array::New(env, size);
  Napi::Value made;
  try {
    made =
        env.GetInstanceData<Napi::FunctionReference>()->New({Napi::Number::New(env, double(size))});
  } catch (const Napi::Error&) {
    throw std::bad_alloc();
  }
  const Array view = viewOf(made);
  require(view.size() == size, "the standard Float64Array");
  adviseHugePages(view.data(), size * sizeof(double));
  return made.As<Napi::Float64Array>();
}

}  // namespace

PendingRecord::PendingRecord(const Napi::Value& object, int depth) {
  require(object.IsObject() && !object.IsTypedArray() && !object.IsArray() && depth <= 1,
          "a plain object");
  const auto fields = object.As<Napi::Object>();
  const Napi::Array names = fields.GetPropertyNames();
  const uint32_t count = names.Length();
  require(count <= 100, "at most 100 fields");
  for (uint32_t i = 0; i < count; ++i) {
    const Napi::Value key = names.Get(i);
    const Napi::Value value = fields.Get(key);
    const napi_valuetype type = value.Type();
    if (type == napi_undefined) continue;
    std::string name = key.ToString();
    if (type == napi_number) {
      plain_.set(std::move(name), value.As<Napi::Number>().DoubleValue());
    } else if (type == napi_boolean) {
      plain_.set(std::move(name), value.As<Napi::Boolean>().Value() ? 1.0 : 0.0);
    } else if (type == napi_string) {
      plain_.set(std::move(name), value.As<Napi::String>().Utf8Value());
    } else if (value.IsTypedArray()) {
      arrays_.emplace_back(std::move(name), value);
    } else {
      require(value.IsArray() && value.As<Napi::Array>().Length() <= 2,
              "numbers, strings, Float64Arrays or short lists of objects");
      std::vector<PendingRecord> items;
      const auto list = value.As<Napi::Array>();
      for (uint32_t k = 0, size = list.Length(); k < size; ++k) {
        items.emplace_back(list.Get(k), depth + 1);
      }
      lists_.emplace_back(std::move(name), std::move(items));
    }
  }
}

Record PendingRecord::take(bool copy) const {
  Record record = plain_;
  for (const auto& [name, value] : arrays_) {
    record.set(name, copy ? Array(viewOf(value).toVector()) : viewOf(value));
  }
  for (const auto& [name, items] : lists_) {
    std::vector<Record> records;
    records.reserve(items.size());
    for (const PendingRecord& item : items) records.push_back(item.take(copy));
    record.set(name, std::move(records));
  }
  return record;
}

Array Results::allocate(Napi::Env env, size_t size) {
  const Napi::Float64Array array = newArray(env, size);
  hosted_.push_back(Napi::Persistent(array));
  return {viewOf(array).data(), size, int(hosted_.size() - 1)};
}

Napi::Object Results::toObject(Napi::Env env, const Record& record) {
  std::vector<napi_property_descriptor> properties;
  properties.reserve(record.fields().size());
  for (const auto& [name, value] : record.fields()) {
    Napi::Value converted;
    if (const auto* number = std::get_if<double>(&value)) {
      converted = Napi::Number::New(env, *number);
    } else if (const auto* word = std::get_if<std::string>(&value)) {
      converted = Napi::String::New(env, *word);
    } else if (const auto* array = std::get_if<Array>(&value)) {
      if (array->hostSlot() != Array::kNotHosted) {
        converted = hosted_.at(size_t(array->hostSlot())).Value();
      } else {
        converted = newArray(env, array->size());
        std::copy(array->begin(), array->end(), viewOf(converted).data());
      }
    } else {
      const auto& records = std::get<std::vector<Record>>(value);
      Napi::Array list = Napi::Array::New(env, records.size());
      for (uint32_t i = 0; i < records.size(); ++i) list.Set(i, toObject(env, records[i]));
      converted = list;
    }
    properties.push_back({name.c_str(), nullptr, nullptr, nullptr, nullptr, converted,
                          napi_default_jsproperty, nullptr});
  }
  // Defining, unlike assigning, cannot run a setter.
  Napi::Object object = Napi::Object::New(env);
  if (napi_define_properties(env, object, properties.size(), properties.data()) != napi_ok) {
    throw Napi::Error::New(env);
  }
  return object;
}

void initialiseConversions(Napi::Env env) {
  env.SetInstanceData(new Napi::FunctionReference(
      Napi::Persistent(env.Global().Get("Float64Array").As<Napi::Function>())));
}

Napi::Error toError(Napi::Env env, const Failure& failure) {
  Napi::Error error = Napi::Error::New(env, failure.what());
  error.Set("code", std::string("ERR_SPLINE_") + failure.code());
  return error;
}

}  // namespace splines
