# The runner for R's packages. ../peers.mjs describes its contract.
args <- commandArgs(trailingOnly = TRUE)
method <- args[1]
path <- function(name) file.path(args[2], name)
dimensions <- as.integer(args[3])
if (grepl("::", method) && !suppressMessages(require(sub("::.*", "", method), character.only = TRUE))) quit(status = 3)

read <- function(name) readBin(path(name), "double", file.size(path(name)) / 8)
columns <- function(name) setNames(data.frame(lapply(paste0(name, 1:dimensions - 1), read)), letters[1:dimensions])
sites <- columns("x")
rows <- cbind(sites, y = read("y0"))
at <- columns("at")

# bam gets more basis functions than its default of 10, which would flatter us.
smooths <- paste0("s(", names(sites), ", bs = 'cr', k = 30)")
fit <- switch(method,
  "smooth.spline" = function() smooth.spline(rows$a, rows$y),
  "mgcv::bam" = function() bam(if (dimensions == 2) y ~ te(a, b, k = 10) else reformulate(smooths, "y"),
                               data = rows, discrete = TRUE, nthreads = parallel::detectCores()),
  "gss::ssanova" = function() ssanova(if (dimensions == 2) y ~ a * b else reformulate(names(sites), "y"),
                                      data = rows, seed = 1),
  "fields::Tps" = function() Tps(as.matrix(sites), rows$y),
  # It chooses no lambda by itself, so it gets the best of seven by Schwarz's criterion.
  "quantreg::rqss" = function() {
    fits <- lapply(2^(-4:2), function(lambda) eval(bquote(rqss(y ~ qss(a, lambda = .(lambda)), tau = 0.9, data = rows))))
    fits[[which.min(sapply(fits, function(one) AIC(one, k = -1)))]]
  })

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

for (seed in 1:as.integer(args[4]) - 1) {
  if (seed > 0) {
    if (sum(times) > 1000 * as.numeric(Sys.getenv("PATIENCE"))) break
    rows$y <- read(paste0("y", seed))
    times <- c(times, milliseconds())
  }
  band <- switch(method,
    "smooth.spline" = list(fit = predict(model, at$a)$y),
    "fields::Tps" = list(fit = predict(model, as.matrix(at))),
    "quantreg::rqss" = list(fit = predict(model, at)),
    "mgcv::bam" = predict(model, at, discrete = FALSE, se.fit = TRUE),
    predict(model, at, se.fit = TRUE))
  writeBin(as.double(band$fit), path(paste0("predicted", seed)))
  if (!is.null(band$se.fit)) writeBin(as.double(band$se.fit), path(paste0("se", seed)))
}
cat("\n", min(times), added, "\n")
