"""The quick phrases that a new profile has, the most urgent first."""

from striate.language.language import translatable

FIRST_PHRASES = (
    translatable("I am in pain"),
    translatable("I need suction"),
    translatable("I need the toilet"),
    translatable("Please move me"),
    translatable("I am thirsty"),
    translatable("I am hungry"),
    translatable("I am too hot"),
    translatable("I am too cold"),
    translatable("I feel sick"),
    translatable("I am tired"),
    translatable("Wipe my eyes"),
    translatable("Light on, please"),
    translatable("Light off, please"),
    translatable("Call my family"),
    translatable("Please wait"),
    translatable("That was a mistake"),
    translatable("I don't know"),
    translatable("Thank you"),
    translatable("I love you"),
    translatable("Hello"),
    translatable("Goodbye"),
)
