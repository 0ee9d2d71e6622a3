# Input for perl: makes up pages of text, and builds and prunes an index of their words.
my @syllables = qw(ba ko ri stu len ma);
my ($seed, %pages_of) = (1);
sub pick { $seed = ($seed * 1103515245 + 12345) % 2147483648; return ($seed >> 8) % $_[0] }

for my $page (1 .. 40) {
    my $text = '';
    $text .= join('', map { $syllables[pick(6)] } 0 .. pick(3)) . ' ' for 1 .. 60;
    $text =~ s/\b(ko\w*)/\u$1/g;
    my %seen;
    push @{ $pages_of{lc $_} }, $page for grep { !$seen{$_}++ } split ' ', $text;
    delete @pages_of{ grep { @{ $pages_of{$_} } < 2 } keys %pages_of } if $page % 10 == 0;
}
print "$_: @{ $pages_of{$_} }\n" for sort keys %pages_of;
