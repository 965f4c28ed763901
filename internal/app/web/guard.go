package web

import (
	"crypto/subtle"
	"net/http"
	"strings"
)

// contentPolicy lets the page load its own files and nothing else, and keeps it out of other pages' frames.
const contentPolicy = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; " +
	"base-uri 'none'; form-action 'none'; frame-ancestors 'none'"

// guard passes on the requests for host whose path starts with the token, less that start.
// The token keeps out other users of the machine, Origin other sites, and Host names that were pointed at 127.0.0.1.
func guard(host, token string, next http.Handler) http.Handler {
	next = http.StripPrefix("/"+token, next)
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		h := w.Header()
		h.Set("Content-Security-Policy", contentPolicy)
		h.Set("Cross-Origin-Resource-Policy", "same-origin")
		h.Set("Referrer-Policy", "same-origin")
		h.Set("X-Content-Type-Options", "nosniff")
		h.Set("Cache-Control", "no-store")

		given, _, slash := strings.Cut(strings.TrimPrefix(r.URL.Path, "/"), "/")
		origin := r.Header.Get("Origin")
		switch {
		case r.Host != host, origin != "" && origin != "http://"+host, subtle.ConstantTimeCompare([]byte(given), []byte(token)) != 1:
			http.Error(w, "Use the whole address that chilasso open printed.", http.StatusForbidden)
		case !slash:
			http.Redirect(w, r, "/"+token+"/", http.StatusSeeOther)
		default:
			next.ServeHTTP(w, r)
		}
	})
}
