import java.io.*;
import java.util.*;
import java.util.regex.*;

/** Reads lines of a pattern and texts, each in hex, and prints what Java finds. */
public class AskJava {
  static String decode(String hex) {
    return new String(HexFormat.of().parseHex(hex), java.nio.charset.StandardCharsets.UTF_8);
  }

  /** The start and end of each group, or null for no match. */
  static String find(Pattern pattern, String text) {
    Matcher matcher = pattern.matcher(text);
    if (!matcher.find()) return "null";
    List<Integer> spans = new ArrayList<>();
    for (int i = 0; i <= matcher.groupCount(); i++) spans.addAll(List.of(matcher.start(i), matcher.end(i)));
    return spans.toString();
  }

  public static void main(String[] args) throws IOException {
    BufferedReader input = new BufferedReader(new InputStreamReader(System.in));
    for (String line; (line = input.readLine()) != null; ) {
      String[] fields = line.split(",", -1);
      try {
        Pattern pattern = Pattern.compile(decode(fields[0]));
        List<String> answers = new ArrayList<>();
        for (int i = 1; i < fields.length; i++) answers.add(find(pattern, decode(fields[i])));
        System.out.println(answers);
      } catch (RuntimeException error) {
        System.out.println("null");
      }
    }
  }
}
