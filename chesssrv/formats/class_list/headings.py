"""What a column's heading means, in the main European languages and as school software writes it."""

import re
from enum import StrEnum

from anyascii import anyascii


class Meaning(StrEnum):
    """The values are what `--columns` takes."""

    NAME = "name"
    """The name to log in with."""
    PASSWORD = "password"
    FIRST = "first"
    LAST = "last"
    FULL = "full"
    """A whole name, perhaps as "Last, First". It is also the name to log in with, unless a column has that."""
    REAL = "real"
    """A real name that only organisers see, and that never becomes the account's name."""
    SKIP = "skip"

    @property
    def description(self) -> str:
        return _DESCRIPTIONS[self]


PERSONAL = (Meaning.FIRST, Meaning.LAST, Meaning.FULL)
_DESCRIPTIONS = {
    Meaning.NAME: "the name to log in with",
    Meaning.PASSWORD: "the password",
    Meaning.FIRST: "the first name",
    Meaning.LAST: "the last name",
    Meaning.FULL: "the full name",
    Meaning.REAL: "the real name, for organisers only",
    Meaning.SKIP: "left out",
}


_LOGINS = """
    username; user; user name; login; login name; account; nickname; nick; Benutzername; Benutzer; Anmeldename;
    identifiant; nom d'utilisateur; pseudo; usuario; nombre de usuario; nome utente; utilizador; nome de utilizador;
    nome de usuário; gebruikersnaam; användarnamn; brugernavn; brukernavn; käyttäjätunnus; nazwa użytkownika;
    uživatelské jméno; логин
"""
_NAMES = """
    name; names; nom; noms; Namen; nombre; nombres; nome; nomes; naam; namen; namn; navn; nimi; jméno; meno; név; neve;
    nume; ime; имя; ім'я; όνομα; isim; nafn
"""
"""Beside a column of last names these are first names, and beside one of first names they are last names."""
_FIRST_NAMES = """
    first; first name; first names; forename; forenames; given name; given names; christian name; Vorname; Vornamen;
    Rufname; prénom; prénom 1; prénoms; primer nombre; nombre de pila; primeiro nome; nome próprio; voornaam; roepnaam;
    förnamn; fornavn; etunimi; kutsumanimi; imię; imiona; křestní jméno; keresztnév; utónév; prenume; ad; adi; vardas;
    eesnimi; vārds; prename; premier prénom; prénom usuel
"""
_LAST_NAMES = """
    last; last name; surname; family name; second name; Nachname; Familienname; Zuname; Langname; long name;
    nom de famille; apellido; apellidos; apellido(s); primer apellido; segundo apellido; apellido 1; apellido 2;
    apellido paterno; apellido materno; cognome; cognoms; apelido; apelidos; sobrenome; último nome; achternaam;
    familienaam; tussenvoegsel; voorvoegsel; efternamn; etternavn; efternavn; sukunimi; nazwisko; příjmení; priezvisko;
    vezetéknév; családnév; nume de familie; prezime; priimek; soyad; soyadi; pavardė; perekonnanimi; uzvārds; фамилия;
    прізвище; επώνυμο
"""
_FULL_NAMES = """
    full name; display name; complete name; vollständiger Name; Anzeigename; nom complet; nombre completo;
    nome completo; volledige naam; fullständigt namn; fulde navn; fullt navn; koko nimi; celé jméno; teljes név;
    Vor- und Nachname; nominativo; ad soyad; ФИО; ПІБ; ονοματεπώνυμο
"""
_PEOPLE = """
    student; students; pupil; pupils; learner; child; player; players; participant; participants; member; Schüler;
    Schülerin; Schüler/in; Schüler*innen; Teilnehmer; Spieler; élève; élèves; étudiant; joueur; alumno; alumna;
    alumno/a; alumnos; estudiante; jugador; alunno; studente; aluno; leerling; leerlingen; elev; elevens; oppilas;
    oppilaan; uczeń; žák; tanuló; ученик
"""
"""Alone, one of these heads whole names. Beside another heading's words it adds nothing."""
_PASSWORDS = """
    password; passwords; Passwort; Kennwort; mot de passe; contraseña; senha; palavra-passe; wachtwoord; lösenord;
    adgangskode; passord; salasana; hasło; heslo; jelszó; parola; пароль
"""
_OTHERS = """
    email; e-mail; email address; mail; E-Mail-Adresse; courriel; adresse e-mail; correo; correo electrónico; class;
    form; year; grade; group; groups; section; Klasse; Gruppe; classe; groupe; clase; curso; grupo; turma; klas; klass;
    klasa; luokka; třída; osztály; класс; role; Rolle; rol; id; id number; no; nr; number; Nummer; numéro; lp;
    date of birth; dob; Geburtsdatum; date de naissance; gender; sex; Geschlecht; age; rating; elo; middle name;
    institution; department; phone
"""
_SECOND_PARTS = "segundo apellido; apellido 2; apellido materno; tussenvoegsel; voorvoegsel"
"""These add to a last name. Any other second column of last names repeats the first."""
_GROUPS = """
    total; totals; subtotal; average; count; class; group; team; club; school; teacher; tutor; printed; boys; girls;
    Summe; gesamt; Anzahl; Klasse; Gruppe; effectif; moyenne; classe; groupe; grupo; totale; totaal; razem; итого; всего
"""
"""The last resort, for a title or a total that has just the shape of a pupil's row."""
_LABELS = "test; date; points; possible; number; first; last"
_FILLER = "legal; preferred; s; of; the; and; und; des; der; de; do; du; del; la; l; et; y; e; en; och; og; ja; i; a"


def words_of(text: str) -> tuple[str, ...]:
    return tuple(re.findall(r"[a-z0-9]+", anyascii(text).lower()))


def _keys(headings: str) -> set[str]:
    return {"".join(words_of(heading)) for heading in headings.split(";")}


PLAIN_NAMES = _keys(_NAMES)
_PEOPLE_KEYS, _FILLER_KEYS = _keys(_PEOPLE), _keys(_FILLER)
SECOND_PARTS = _keys(_SECOND_PARTS)
ALSO_PEOPLES_NAMES = ("nick", "ad", "adi", "ime", "meno", "neve")
_GROUP_KEYS = _keys(_GROUPS)
_LABEL_KEYS = _keys(_LABELS) | _GROUP_KEYS | _PEOPLE_KEYS | PLAIN_NAMES | _keys(_FIRST_NAMES) | _keys(_LAST_NAMES)
_MEANINGS = {
    **dict.fromkeys(_keys(_OTHERS), Meaning.SKIP),
    **dict.fromkeys(_keys(_LOGINS) | PLAIN_NAMES, Meaning.NAME),
    **dict.fromkeys(_keys(_FIRST_NAMES), Meaning.FIRST),
    **dict.fromkeys(_keys(_LAST_NAMES), Meaning.LAST),
    **dict.fromkeys(_keys(_FULL_NAMES) | _PEOPLE_KEYS, Meaning.FULL),
    **dict.fromkeys(_keys(_PASSWORDS), Meaning.PASSWORD),
    "realname": Meaning.REAL,
}
_PARTS_OF_A_NAME = PLAIN_NAMES | _keys(_FIRST_NAMES) | _keys(_LAST_NAMES)


def key_of(heading: str) -> str | None:
    """Return the known heading that this one is a spelling of, if there is one."""
    words = words_of(re.sub(r"\[[^\[\]]*\]|\(\w{3,}\)", "", heading))
    if (key := "".join(words)) in _MEANINGS:
        return key
    # "Student's first name", "Nom de l'élève", "Schülername"
    key = "".join(word for word in words if word not in _PEOPLE_KEYS and word not in _FILLER_KEYS)
    for rest in (key, *(key.removeprefix(person) for person in _PEOPLE_KEYS)):
        if rest in _MEANINGS:
            return rest
    # "Last name, First name", "Nom et prénom"
    is_two_parts = any(key[:at] in _PARTS_OF_A_NAME and key[at:] in _PARTS_OF_A_NAME for at in range(len(key[:40])))
    return "fullname" if is_two_parts else None


def meaning_of(heading: str) -> Meaning | None:
    """Return what a heading means by itself, or None if it is not known."""
    return _MEANINGS.get(key_of(heading) or "")


def is_label(text: str) -> bool:
    """Whether it has only the words of headings and totals, as "Test Student" has."""
    words = set(words_of(text))
    return bool(words) and words <= _LABEL_KEYS and words.isdisjoint(ALSO_PEOPLES_NAMES)


def mentions_a_group(text: str) -> bool:
    return not _GROUP_KEYS.isdisjoint(words_of(text))


def mentions_a_pupil(text: str) -> bool:
    return not _PEOPLE_KEYS.isdisjoint(words_of(text))
