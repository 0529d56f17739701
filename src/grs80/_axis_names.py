"""The names that files give to latitude and longitude, as patterns for lower-case words with or without accents."""

LATITUDE = "lat|latitude|latitud|breite|phi|φ"
LONGITUDE = "lon|long|lng|longitude|longitud|länge|lange|laenge|lam|lambda|λ"
