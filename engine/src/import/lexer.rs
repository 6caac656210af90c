//! The tokens of id's text formats: words, quoted strings and brackets, among C's comments.

use std::str::FromStr;

use super::Problem;

#[derive(Clone, Copy, Debug)]
pub(super) struct Token<'a> {
    /// Without its quotes.
    pub(super) text: &'a str,
    pub(super) quoted: bool,
    pub(super) line: usize,
}

impl Token<'_> {
    /// Whether it is this bracket or keyword, in any letter case.
    pub(super) fn is(&self, word: &str) -> bool {
        !self.quoted && self.text.eq_ignore_ascii_case(word)
    }
}

/// Cloning one is the way to look ahead.
#[derive(Clone)]
pub(super) struct Lexer<'a> {
    rest: &'a str,
    line: usize,
}

impl<'a> Lexer<'a> {
    pub(super) fn new(text: &'a str) -> Self {
        Self { rest: text, line: 1 }
    }

    /// The line of the last token.
    pub(super) fn line(&self) -> usize {
        self.line
    }

    pub(super) fn bytes_left(&self) -> usize {
        self.rest.len()
    }

    fn advance(&mut self, bytes: usize) -> &'a str {
        let (taken, rest) = self.rest.split_at(bytes);
        self.rest = rest;
        taken
    }

    fn skip_blanks(&mut self) {
        loop {
            let length = match self.rest.as_bytes() {
                [0..=b' ', ..] => 1,
                // A no-break space, which text gains on its way through a web page.
                [0xc2, 0xa0, ..] => 2,
                [b'/', b'/', ..] => self.rest.find('\n').unwrap_or(self.rest.len()),
                [b'/', b'*', ..] => self.rest[2..].find("*/").map_or(self.rest.len(), |end| end + 4),
                _ => return,
            };
            self.line += self.advance(length).bytes().filter(|&byte| byte == b'\n').count();
        }
    }

    /// Takes the next token if it is this bracket or keyword.
    pub(super) fn take_if(&mut self, word: &str) -> bool {
        self.take_when(|token| token.is(word))
    }

    pub(super) fn take_when(&mut self, wanted: impl FnOnce(Token) -> bool) -> bool {
        let mut ahead = self.clone();
        let found = ahead.next().is_some_and(wanted);
        if found {
            *self = ahead;
        }
        found
    }

    pub(super) fn expect(&mut self, word: &str) -> Result<(), Problem> {
        match self.next() {
            Some(token) if token.is(word) => Ok(()),
            other => Err(self.unexpected(other, &format!("`{word}`"))),
        }
    }

    /// Reads the next token as a number, which the message calls `what`.
    pub(super) fn number<T: FromStr>(&mut self, what: &str) -> Result<T, Problem> {
        let token = self.next();
        token.and_then(|token| token.text.parse().ok()).ok_or_else(|| self.unexpected(token, what))
    }

    /// Skips to the end of a block whose `{` has been taken.
    pub(super) fn skip_block(&mut self) -> Result<(), Problem> {
        let (start, mut depth) = (self.line, 1);
        while depth > 0 {
            let token = self.next().ok_or_else(|| Problem::new(format!("line {start}: a `{{` is never closed")))?;
            depth += i64::from(token.is("{")) - i64::from(token.is("}"));
        }
        Ok(())
    }

    pub(super) fn problem(&self, cause: impl std::fmt::Display) -> Problem {
        Problem::new(format!("line {}: {cause}", self.line))
    }

    pub(super) fn unexpected(&self, found: Option<Token>, wanted: &str) -> Problem {
        /// Enough of a token to recognise it by.
        const SHOWN: usize = 40;
        let shown = |token: Token| format!("{:?}", token.text.chars().take(SHOWN).collect::<String>());
        self.problem(format_args!("expected {wanted}, found {}", found.map_or("the end of the file".into(), shown)))
    }
}

impl<'a> Iterator for Lexer<'a> {
    type Item = Token<'a>;

    fn next(&mut self) -> Option<Token<'a>> {
        self.skip_blanks();
        let (bytes, line) = (self.rest.as_bytes(), self.line);
        let length = match bytes.first()? {
            b'{' | b'}' | b'(' | b')' => 1,
            b'"' => {
                self.advance(1);
                let text = self.advance(self.rest.find('"').unwrap_or(self.rest.len()));
                self.advance(self.rest.len().min(1));
                self.line += text.bytes().filter(|&byte| byte == b'\n').count();
                return Some(Token { text, quoted: true, line });
            }
            first => {
                // Names are paths, which may hold round brackets and doubled slashes.
                let is_number = matches!(first, b'0'..=b'9' | b'-' | b'+' | b'.');
                let ends = |&at: &usize| match bytes[at..] {
                    [0..=b' ' | b'{' | b'}' | b'"', ..] | [0xc2, 0xa0, ..] => true,
                    [b'(' | b')', ..] | [b'/', b'/' | b'*', ..] => is_number,
                    _ => false,
                };
                (1..bytes.len()).find(ends).unwrap_or(bytes.len())
            }
        };
        Some(Token { text: self.advance(length), quoted: false, line })
    }
}
