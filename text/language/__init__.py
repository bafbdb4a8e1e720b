"""Languages: phone sets, syllabification, language files and locales."""
