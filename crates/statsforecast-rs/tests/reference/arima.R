# Writes arima.json: R's fits of simulated series. Run it from this folder.
suppressMessages(library(forecast))
set.seed(2008)
steps <- 8

# R gives the unknown start a prior variance of kappa, which errs by about level / kappa, while
# rounding errs by about 1e-16 * kappa. Levels near 1 and kappa = 1e8 keep both near 1e-8.
kappa <- 1e8

product <- function(a, b) convolve(a, rev(b), type = "open")
spread <- function(coefs, m) c(1, as.vector(rbind(matrix(0, m - 1, length(coefs)), coefs)))

case <- function(n, ar = c(), ma = c(), sar = c(), sma = c(), d = 0, D = 0, m = 1, mean = TRUE,
                 drift = FALSE, regressors = 0, gaps = c(), hold = c(), method = "CSS-ML") {
  side <- function(ordinary, seasonal) product(c(1, ordinary), if (length(seasonal)) spread(seasonal, m) else 1)[-1]
  y <- as.numeric(arima.sim(list(ar = -side(-as.numeric(ar), -as.numeric(sar)), ma = side(ma, sma)), n))
  for (i in seq_len(D)) y <- diffinv(y, m)[-seq_len(m)]
  for (i in seq_len(d)) y <- cumsum(y)
  x <- matrix(round(rnorm((n + steps) * regressors), 2), n + steps, regressors,
              dimnames = list(NULL, c("price", "promo", "weather")[seq_len(regressors)]))
  past <- if (regressors) x[1:n, , drop = FALSE]
  future <- if (regressors) x[-(1:n), , drop = FALSE]
  y <- y + 2 + if (drift) 0.1 * (1:n) else 0
  if (regressors) y <- y + past %*% c(1.5, -0.7, 0.3)[seq_len(regressors)]
  y <- round(as.numeric(y), 2)
  y[gaps] <- NA
  order <- c(length(ar), d, length(ma))
  seasonal <- c(length(sar), D, length(sma))
  run <- function(...) {
    do.call(Arima, list(y, order, list(order = seasonal, period = m), xreg = past, include.mean = mean,
                        include.drift = drift, kappa = kappa, SSinit = "Rossignol2011", ...))
  }

  fixed <- coef(run(method = "ML")) * NA
  fixed[names(hold)] <- hold
  fit <- run(method = method, fixed = fixed, transform.pars = !length(hold),
             optim.control = list(reltol = 1e-12, maxit = 1000))
  # Another point than the optimum, where an error in the likelihood would not be of second order.
  given <- round(0.9 * coef(fit), 2)
  at <- run(method = "ML", fixed = given, transform.pars = FALSE)
  ahead <- function(model) {
    made <- forecast(model, h = steps, xreg = future, level = 95)
    list(points = as.numeric(made$mean), sd_over_sigma = as.numeric(made$upper - made$mean) / qnorm(0.975) / sqrt(model$sigma2))
  }
  # Unlike Arima's variance, that of stats::arima leaves out the residuals that only reveal the start.
  variance <- arima(y, order, list(order = seasonal, period = m), xreg = fit$xreg, include.mean = mean, method = "ML",
                    fixed = coef(fit), transform.pars = FALSE, kappa = kappa, SSinit = "Rossignol2011")$sigma2
  chosen <- auto.arima(ts(y, frequency = m), xreg = past, approximation = FALSE)
  named <- function(values) paste0("(", paste(names(values), values, sep = "=", collapse = ","), ")")
  list(
    model = unbox(sprintf("order=(%s),season_length=%d,seasonal_order=(%s),include_mean=%s,include_drift=%s",
                          toString(order), m, toString(seasonal), tolower(mean), tolower(drift))),
    y = y, regressors = setNames(lapply(seq_len(regressors), function(j) x[, j]), as.character(colnames(x))),
    chosen = list(season_length = unbox(m), differences = chosen$arma[6:7], aicc = unbox(chosen$aicc)),
    given = c(list(fixed = unbox(named(given)), log_likelihood = unbox(at$loglik),
                   last_innovations = tail(as.numeric(residuals(at)), 5)), ahead(at)),
    fit = c(list(fixed = unbox(named(hold)), method = unbox(method), names = names(coef(fit)),
                 coefficients = unname(coef(fit)), std_errors = unname(sqrt(diag(fit$var.coef))),
                 log_likelihood = unbox(fit$loglik), aicc = unbox(if (is.null(fit$aicc)) NA else fit$aicc),
                 sigma = unbox(sqrt(variance * fit$nobs / (fit$nobs - sum(fit$mask))))), ahead(fit))
  )
}

unbox <- jsonlite::unbox
cases <- list(
  case(50, ar = 0.7),
  case(50, ma = -0.5, mean = FALSE),
  case(70, ar = c(0.9, -0.4), ma = 0.5),
  case(120, ar = c(0.5, -0.3, 0.3), ma = c(0.6, 0.4)),
  case(60, ar = 0.5, drift = TRUE),
  case(40, d = 1, drift = TRUE),
  case(60, ar = 0.6, ma = 0.4, d = 1),
  case(60, ma = c(-0.9, 0.4), d = 2),
  case(60, ar = c(0.4, -0.3), d = 1, drift = TRUE),
  case(96, ma = -0.4, sma = -0.6, d = 1, D = 1, m = 12),
  case(96, ar = 0.5, sar = c(0.4, 0.2), m = 12),
  case(72, ar = 0.6, sma = -0.5, D = 1, m = 4, drift = TRUE),
  case(140, ar = c(0.8, -0.4), ma = c(0.5, 0.3), sar = c(0.5, -0.3), sma = c(0.5, 0.3), d = 1, m = 7),
  case(100, ar = c(0.4, 0.1, -0.3, 0.2, -0.2), sma = 0.6, m = 4),
  case(120, ar = 0.5, sar = -0.4, D = 1, m = 24),
  case(60, ar = 0.6, regressors = 2),
  case(60, ma = -0.4, d = 1, drift = TRUE, regressors = 1),
  case(72, ar = 0.4, sma = -0.5, d = 1, D = 1, m = 4, regressors = 3),
  case(70, ar = c(0.8, -0.3), ma = 0.5, gaps = c(2, 20:24, 50)),
  case(60, ma = -0.4, d = 1, drift = TRUE, gaps = c(10, 30, 31, 59, 60)),
  case(60, ar = 0.5, d = 2, gaps = c(2, 3, 40)),
  case(96, ma = -0.4, sma = -0.6, d = 1, D = 1, m = 12, gaps = c(5, 17, 40:43, 94)),
  case(72, ar = 0.5, sar = -0.4, D = 1, m = 4, regressors = 2, gaps = c(3, 30, 34, 70)),
  case(90, ar = 0.8, gaps = seq(3, 90, 3)),
  case(80, ar = c(0.5, 0, 0.3), hold = c(ar2 = 0)),
  case(80, ar = 0.5, ma = c(0.4, 0.3), regressors = 1, hold = c(ma1 = 0.4, price = 1.5)),
  case(70, ar = c(0.6, -0.3), ma = 0.4, d = 1, method = "CSS"),
  case(96, ar = 0.5, sar = 0.3, sma = 0.4, D = 1, m = 4, method = "CSS")
)
versions <- list(R = unbox(as.character(getRversion())), forecast = unbox(as.character(packageVersion("forecast"))))
json <- function(value) jsonlite::toJSON(value, digits = I(11), na = "null")
writeLines(c(sprintf('{"versions":%s,"cases":[', json(versions)), paste(sapply(cases, json), collapse = ",\n"), "]}"), "arima.json")
