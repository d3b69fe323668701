# Writes ets.json from R's forecast package: Rscript ets.R
# Each form is fitted by ets(); its parameters and starting states are then the fixed inputs.
suppressMessages(library(forecast))

set.seed(1)
y <- ts(round((100 + cumsum(rnorm(26, 1.5, 3))) * rep_len(c(1.15, 0.85, 0.95, 1.05), 26) + rnorm(26, 0, 2), 1), frequency = 4)
steps <- 9

case <- function(error, trend, season) {
  damped <- nchar(trend) == 2
  run <- function(...) ets(y, paste0(error, substr(trend, 1, 1), season), damped, restrict = FALSE, ...)
  # Sizeable weights make every term of the recursion matter.
  fit <- run(alpha = 0.4, beta = if (trend != "N") 0.1, gamma = if (season != "N") 0.2, phi = if (damped) 0.9)
  start <- fit$states[1, ]
  exact <- substr(trend, 1, 1) != "M" && !(error == "A" && season == "M")
  bounds <- if (exact) forecast(fit, h = steps, level = 95)
  # The full Gaussian log-likelihood, from R's, which leaves out a constant.
  full <- function(model) model$loglik + length(y) / 2 * (log(length(y) / (2 * pi)) - 1)
  Filter(Negate(is.null), list(
    form = paste0(error, trend, season),
    level = start[["l"]],
    trend = if (trend != "N") start[["b"]],
    seasons = if (season != "N") unname(rev(start[grep("^s", names(start))])),
    sigma = sqrt(fit$sigma2),
    fitted = as.numeric(fitted(fit)),
    points = as.numeric(forecast(fit, h = steps, PI = FALSE)$mean),
    # The path on which every error is zero.
    path = as.numeric(simulate(fit, steps, future = TRUE, innov = rep(0, steps))),
    sd = if (exact) as.numeric(bounds$upper - bounds$lower) / (2 * qnorm(0.975)),
    log_likelihood = full(fit),
    best_log_likelihood = full(run())
  ))
}

forms <- expand.grid(c("A", "M"), c("N", "A", "Ad", "M", "Md"), c("N", "A", "M"), stringsAsFactors = FALSE)
cases <- unname(Map(case, forms[[1]], forms[[2]], forms[[3]]))
result <- list(forecast = as.character(packageVersion("forecast")), y = as.numeric(y), cases = cases)
jsonlite::write_json(result, "ets.json", auto_unbox = TRUE, digits = I(13))
