# The runner for R's packages. ../peers.mjs describes its contract.
args <- commandArgs(trailingOnly = TRUE)
method <- args[1]
path <- function(name) file.path(args[2], name)
surface <- args[3] == "2"
if (grepl("::", method) && !suppressMessages(require(sub("::.*", "", method), character.only = TRUE))) quit(status = 3)

read <- function(name) readBin(path(name), "double", file.size(path(name)) / 8)
columns <- function(name) {
  frame <- data.frame(a = read(paste0(name, 0)))
  if (surface) frame$b <- read(paste0(name, 1))
  frame
}
sites <- columns("x")
rows <- cbind(sites, y = read("y"))
at <- columns("at")

# bam gets as many basis functions as our defaults have; its own default of 10 would flatter us.
fit <- switch(method,
  "smooth.spline" = function() smooth.spline(rows$a, rows$y),
  "mgcv::bam" = function() bam(if (surface) y ~ te(a, b, k = 10) else y ~ s(a, bs = "cr", k = 30),
                               data = rows, discrete = TRUE, nthreads = parallel::detectCores()),
  "gss::ssanova" = function() ssanova(if (surface) y ~ a * b else y ~ a, data = rows, seed = 1),
  "fields::Tps" = function() Tps(as.matrix(sites), rows$y))

megabytes <- function(field) {
  if (!file.exists("/proc/self/status")) return(NaN)
  as.numeric(gsub("\\D", "", grep(field, readLines("/proc/self/status"), value = TRUE))) * 1024 / 1e6
}
milliseconds <- function() {
  start <- Sys.time()
  model <<- fit()
  1000 * as.numeric(Sys.time() - start, units = "secs")
}
before <- megabytes("VmRSS")
times <- milliseconds()
added <- megabytes("VmHWM") - before
while (times[1] < 3000 && (length(times) < 3 || sum(times) < 1000)) times <- c(times, milliseconds())

predicted <- switch(method,
  "smooth.spline" = predict(model, at$a)$y,
  "fields::Tps" = predict(model, as.matrix(at)),
  "mgcv::bam" = predict(model, at, discrete = FALSE),
  predict(model, at))
writeBin(as.double(predicted), path("predicted"))
cat("\n", min(times), added, "\n")
